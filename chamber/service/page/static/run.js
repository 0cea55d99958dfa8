// One run's plots. The daemon renders each part, and this puts it in its slot.

import { importFile, runButtons } from "./actions.js";
import { api, inTurn, request } from "./daemon.js";
import { byId, el, empty } from "./dom.js";
import { loadPlotly } from "./plotly_loader.js";
import { drawPlots, erasePlots } from "./plots.js";

const view = byId("run");
// The run, its form of choices, and the query that each part was last drawn for.
let open = {};

async function fetchParts(url) {
  const template = el("template");
  template.innerHTML = await (await request(url)).text();
  return template.content;
}

function failure(message, retry) {
  const again = el("button", { click: retry }, "Try again");
  return el("div", { class: "card empty" }, el("p", {}, message), el("p", {}, again, " ", el("a", { class: "button", href: "#runs" }, "All runs")));
}

export async function show(run, choices) {
  const opening = (open = { run, choices, drawn: {} });
  erasePlots(view);
  view.replaceChildren(empty(`Opening run ${run}…`));
  try {
    const frame = await fetchParts(`/page/runs/${run}`);
    if (open !== opening) return;
    view.replaceChildren(frame);
  } catch ({ message }) {
    if (open === opening) view.replaceChildren(failure(message, () => show(run, choices)));
    return;
  }
  const actions = view.querySelector("[data-status]");
  open.status = actions.dataset.status;
  actions.prepend(...runButtons(run, open.status));
  open.form = view.querySelector("form");
  if (open.form) prepare(open.form, choices);
  update();
}

export async function refresh() {
  const { run, status, choices } = open;
  const details = status && (await api(`/runs/${run}`).catch(() => null));
  if (details && run === open.run && details.status !== open.status && !view.hidden) show(run, choices);
  else if (status) update();
}

function prepare(form, choices) {
  const { index, overlay, cut, angle_deg, range_db, linear } = form.elements;
  const slider = form.querySelector("[type=range]");
  for (const [name, value] of choices) {
    const field = form.elements.namedItem(name);
    if (field && (!field.options || [...field.options].some((option) => option.value === value))) field.value = value;
  }
  const settle = () => {
    slider.value = index.value;
    slider.ariaValueText = index.selectedOptions[0].text;
    angle_deg.disabled = cut.value === "principal";
    angle_deg.max = cut.value === "theta" ? 180 : 360;
    range_db.disabled = linear.value === "true";
    const only = byId("one-frequency")?.checked ? `&frequency=${encodeURIComponent(slider.ariaValueText)}` : "";
    for (const button of view.querySelectorAll("[data-pattern]")) button.dataset.query = only;
  };
  const chosen = ({ target }) => {
    if (target === slider) index.value = slider.value;
    settle();
    if (!form.reportValidity()) return;
    open.choices = choicesOf(form);
    history.replaceState(null, "", `#runs/${open.run}?${open.choices}`);
    update();
  };
  settle();
  form.addEventListener("change", chosen);
  slider.addEventListener("input", chosen);
  form.addEventListener("submit", (event) => event.preventDefault());
  byId("one-frequency")?.addEventListener("change", settle);
  byId("overlay-file").addEventListener("click", ({ target }) =>
    importFile(target, (run, name) => {
      overlay.add(el("option", { value: run }, `${run}: ${name}`), 1);
      overlay.value = run;
      if (form.isConnected) chosen({ target: overlay });
    }),
  );
}

const choicesOf = (form) => new URLSearchParams([...new FormData(form)].filter(([, value]) => value));

// The band is apart from the frequency: on an unfinished run it can take many seconds.
const updateBand = inTurn(() => {
  const overlay = open.form?.elements.overlay.value;
  return load("band", new URLSearchParams(overlay && { overlay }));
});

const update = inTurn(async () => {
  // Its plots are drawn while the daemon works on the frequency's.
  updateBand();
  if (open.form) await load("frequency", choicesOf(open.form));
});

async function load(part, query) {
  const opened = open;
  const slot = (name) => view.querySelector(`[data-slot=${name}]`);
  if (!slot(part) || opened.drawn[part] === `${query}`) return;
  slot(part).ariaBusy = "true";
  let fresh;
  try {
    const [parts] = await Promise.all([fetchParts(`/page/runs/${opened.run}/${part}?${query}`), loadPlotly()]);
    fresh = [...parts.children];
    opened.drawn[part] = `${query}`;
  } catch ({ message }) {
    fresh = [el("div", { "data-slot": part }, failure(message, update))];
    opened.drawn[part] = null;
  }
  if (open !== opened) return;
  for (const element of fresh) {
    erasePlots(slot(element.dataset.slot));
    slot(element.dataset.slot).replaceWith(element);
  }
  await drawPlots(slot(part));
}
