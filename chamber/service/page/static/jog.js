// The mount's angles, and moving it by hand.

import { act } from "./actions.js";
import { on } from "./daemon.js";
import { byId, fill, fixed } from "./dom.js";

const forms = document.querySelectorAll("[data-axis]");

for (const form of forms) {
  const move = (angle, relative) => act("/move", "POST", { angles: { [form.dataset.axis]: angle }, relative });
  form.addEventListener("click", ({ target }) => {
    if (target.dataset.jog) move(target.dataset.jog * byId("jog-step").value, true);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    move(form.querySelector("input").valueAsNumber, false);
  });
}

on("status", ({ state, angles }) => {
  // Left enabled during a jog, which would otherwise take the keyboard's focus away each time.
  const inUse = state === "measuring" || state === "calibrating";
  byId("jog").disabled = inUse;
  byId("jog-busy").hidden = !inUse;
  for (const form of forms) {
    const angle = angles[form.dataset.axis];
    fill(form.querySelector("output"), angle === undefined ? "–" : `${fixed(angle, 2)}°`);
  }
});
