// The form for a new scan, with a preview of each grid.

import { announce, api, inTurn, json } from "./daemon.js";
import { byId, count, el, fill, showWarnings } from "./dom.js";

const TYPING_PAUSE_MS = 300;
const SUBMIT = { now: "Start scan", later: "Queue scan", repeat: "Schedule scan" };

const form = byId("scan-form");
const cards = [...form.querySelectorAll("[data-grid]")];
const value = (name) => form.elements.namedItem(name).value.trim() || undefined;
// A comma between two digits is a decimal mark, as in "2,4 GHz".
const frequencyList = (text) => text?.split(/;|,(?!\d)|(?<!\d),/).map((item) => item.trim()).filter(Boolean);
const number = (name) => value(name) && Number(value(name));
let previews = {};
let typing;

export async function show() {
  const names = new Set((await api("/calibrations").catch(() => [])).map(({ name }) => name));
  const options = [...names].map((name) => el("option", { value: name }, name));
  fill(form.elements.calibration, el("option", { value: "" }, "None"), ...options);
  preview();
}

export function refresh() {}

function scanOn(grid) {
  const sweep = { start: value("start"), stop: value("stop"), points: number("points") };
  const own = {
    "equi-angle": { step: value("step"), cuts: value("cuts")?.split(/[;,\s]+/).filter(Boolean) },
    "equi-area": { points: number("regions") },
  };
  return {
    name: value("name"),
    notes: value("notes"),
    frequencies: value("frequencies") === "sweep" ? sweep : frequencyList(value("list")),
    calibration: form.elements.calibration.value || undefined,
    antenna: {
      radius: value("radius"),
      offset: value("offset"),
      aperture_area: value("aperture_area"),
      active: Boolean(value("active")),
    },
    plan: { grid, order: value("order"), theta_max: value("theta_max"), ...own[grid] },
  };
}

const preview = inTurn(async () => {
  const needed = ["radius", ...(value("frequencies") === "sweep" ? ["start", "stop", "points"] : ["list"])];
  const ready = needed.every(value);
  const grids = cards.map((card) => card.dataset.grid);
  const failed = ({ message }) => Object.fromEntries(grids.map((grid) => [grid, { problem: message }]));
  const scans = Object.fromEntries(grids.map((grid) => [grid, scanOn(grid)]));
  form.ariaBusy = "true";
  previews = ready ? await json("/page/previews", "POST", scans).catch(failed) : {};
  form.ariaBusy = null;
  byId("preview-hint").hidden = ready;
  showPreviews();
});

function showPreviews() {
  for (const card of cards) fill(card.querySelector("output"), ...describe(previews[card.dataset.grid]));
  const { problem, warnings = [] } = previews[value("grid")] ?? {};
  showWarnings(byId("plan-warnings"), problem ? [{ message: problem }] : warnings);
}

function describe(plan) {
  if (!plan) return [];
  if (plan.problem) return [el("span", { class: "unmet" }, "Cannot be planned")];
  const verdict = plan.meets_criterion ? "✓ Meets" : "✗ Does not meet";
  return [
    el("b", {}, plan.duration),
    el("span", {}, `${count(plan.planned)} points`),
    el("span", { class: plan.meets_criterion ? "met" : "unmet" }, `${verdict} the criterion, N = ${plan.mode_limit}`),
  ];
}

function showChosenFields() {
  for (const part of form.querySelectorAll("[data-when]")) {
    const [name, wanted] = part.dataset.when.split("=");
    part.hidden = part.disabled = value(name) !== wanted;
  }
  fill(byId("submit"), SUBMIT[value("when")]);
}

async function submit() {
  const timezone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const request = { scan: scanOn(value("grid")), window: value("window"), timezone };
  if (value("when") === "repeat") {
    await api("/schedules", "POST", { ...request, cron: value("cron") });
    return "#queue";
  }
  const later = value("when") === "later";
  const job = await api("/runs", "POST", { ...request, ...(later ? { at: value("at") } : { attended: true }) });
  const { queue } = await api("/status");
  return queue.some(({ run }) => run === job.run) ? "#queue" : "#now";
}

form.addEventListener("input", () => {
  showChosenFields();
  showPreviews();
  showWarnings(byId("scan-problem"), []);
  clearTimeout(typing);
  typing = setTimeout(preview, TYPING_PAUSE_MS);
});

// Enter in a field must not set the mount moving.
form.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches("input")) event.preventDefault();
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const button = byId("submit");
  if (button.ariaBusy) return;
  button.ariaBusy = "true";
  try {
    location.hash = await submit();
    announce("change");
  } catch ({ message }) {
    showWarnings(byId("scan-problem"), [{ code: "not-started", message }]);
  }
  button.ariaBusy = null;
});

showChosenFields();
