// The list of runs, newest first.

import { importFile } from "./actions.js";
import { api, inTurn } from "./daemon.js";
import { badge, byId, count, el, empty, fill, sentence, table, when } from "./dom.js";

const MOST_ROWS = 200;

function row(run) {
  const imported = run.status === "complete" && !run.started_at;
  return [
    el("a", { href: `#runs/${run.run}` }, `${run.run}: ${run.name}`),
    [imported ? badge("imported") : badge(run.status), " ", run.simulated && badge("simulated")],
    `${count(run.samples)}${run.samples === run.planned ? "" : ` of ${count(run.planned)}`} samples`,
    sentence(when(run.started_at ?? run.created_at)),
  ];
}

function listing(runs, search) {
  if (!runs.length && search) return [empty(`No run has “${search}” in its name or notes. Try fewer words.`)];
  if (!runs.length) return [empty("There are no runs yet. ", el("a", { href: "#scan" }, "Set up a scan"), ", or import a pattern file.")];
  const more = `The newest ${MOST_ROWS} of ${count(runs.length)}. Search to find the others.`;
  return [
    table(["Run", "Status", "Measured", "Date"], runs.slice(-MOST_ROWS).reverse().map(row)),
    runs.length > MOST_ROWS && empty(more),
  ];
}

export const refresh = inTurn(async () => {
  const search = byId("search").value.trim();
  try {
    fill(byId("run-list"), ...listing(await api(`/runs?${new URLSearchParams(search && { search })}`), search));
  } catch ({ message }) {
    fill(byId("run-list"), empty(message));
  }
});

export const show = refresh;

byId("search").addEventListener("input", refresh);
byId("import").addEventListener("click", ({ target }) => importFile(target, (run) => (location.hash = `#runs/${run}`)));
