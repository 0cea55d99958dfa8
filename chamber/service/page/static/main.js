// Shows the view that the address names: #now, #scan, #queue, #runs or #runs/7?index=2.

import "./jog.js";
import { connect, on } from "./daemon.js";
import { byId } from "./dom.js";
import * as now from "./now.js";
import { loadPlotly } from "./plotly_loader.js";
import * as queue from "./queue.js";
import * as run from "./run.js";
import * as runs from "./runs.js";
import * as scan from "./scan.js";

// Each has show(), called on arrival, and refresh(), called when runs or the queue have changed.
const VIEWS = { now, scan, queue, runs, run };
let current;

async function route(event) {
  const [, tab = "now", number, query] = location.hash.match(/^#(now|scan|queue|runs)(?:\/(\d{1,9})(?:\?(.*))?)?$/) ?? [];
  current = tab === "runs" && number ? "run" : tab;
  for (const view of document.querySelectorAll(".view")) view.hidden = view.id !== current;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${tab}` ? "page" : null;
  scrollTo(0, 0);
  await VIEWS[current].show(Number(number), new URLSearchParams(query));
  if (event) [...byId(current).querySelectorAll("h1")].find((one) => one.offsetParent)?.focus({ preventScroll: true });
}

addEventListener("hashchange", route);
document.addEventListener("visibilitychange", connect);
on("change", () => VIEWS[current].refresh());
new ResizeObserver(([{ target }]) => {
  document.documentElement.style.setProperty("--top", `${target.offsetHeight}px`);
}).observe(document.querySelector(".top"));

route();
connect();
loadPlotly().catch(() => {}); // A view that needs it tries again, and says so if that fails.
