// The run that has the bench, or else the one that had it last.

import { runButtons } from "./actions.js";
import { api, daemon, inTurn, json, on } from "./daemon.js";
import { badge, byId, count, duration, el, fill, showWarnings, when } from "./dom.js";
import { Estimates } from "./estimates.js";
import { Sphere } from "./sphere.js";

const REDRAW_MS = 1000;

const sphere = new Sphere(byId("sphere"));
const frequency = byId("live-frequency");
let run = null;
let estimates = new Estimates(null);
// What is on the sphere: which run, at which frequency, up to which sample.
let drawn = {};
let changed = true;

// A failure to fetch is left for the next turn: the banner already says if the daemon is away.
const quietly = (work) => inTurn(() => work().catch(() => (changed = true)));

export const refresh = quietly(async () => {
  const measured = (await api("/runs")).filter((one) => one.started_at || ["running", "failed"].includes(one.status));
  const lastUsed = (one) => one.ended_at ?? one.started_at ?? "";
  measured.sort((a, b) => lastUsed(a).localeCompare(lastUsed(b)));
  const busy = daemon.status?.run;
  run = busy ? await api(`/runs/${busy}`) : (measured.at(-1) ?? null);
  if (busy) run.status = "running";
  byId("no-run").hidden = Boolean(run);
  byId("live").hidden = !run;
  if (!run) return;
  const number = el("span", { class: "run-number" }, `Run ${run.run}`);
  fill(byId("live-title"), number, ` ${run.name} `, badge(run.status), " ", run.simulated && badge("simulated"));
  const open = el("a", { class: `button ${run.status === "complete" ? "primary" : ""}`, href: `#runs/${run.run}` }, "Open plots");
  fill(byId("live-actions"), ...runButtons(run.run, run.status), open);
  showProgress();
  changed = true;
  redraw();
  if (run.status === "complete" && estimates.run !== run.run) remember(await api(`/runs/${run.run}/result`));
});

export const show = refresh;

function showProgress() {
  if (!run) return;
  const progress = daemon.status?.progress;
  const live = progress?.run === run.run;
  if (live) Object.assign(run, { samples: progress.samples, planned: progress.planned });
  Object.assign(byId("progress"), { max: run.planned, value: run.samples });
  fill(byId("samples"), `${count(run.samples)} of ${count(run.planned)} samples`);
  const ended = run.ended_at && `Ended ${when(run.ended_at)}`;
  fill(byId("finish"), live ? finishing(progress) : run.status === "running" ? "Starting…" : ended);
}

function finishing({ samples, planned, finish_at, remaining_s }) {
  if (daemon.status.prompt) return "Waiting for you";
  if (daemon.status.hold?.cause === "pause") return "Pausing after this sample…";
  if (samples === planned) return "Finishing…";
  return `${duration(remaining_s)} left, finishing ${when(finish_at)}`;
}

const redraw = quietly(async () => {
  if (!changed || !run || byId("now").hidden || document.hidden || daemon.connection !== "connected") return;
  changed = false;
  const shown = run;
  const own = estimates.run === shown.run ? estimates : new Estimates(shown.run);
  const reason = shown.status !== "running" && shown.reason ? [{ code: shown.status, message: shown.reason }] : [];
  // The progress bar has already said that it is incomplete.
  const warnings = own.latest?.warnings.filter(({ code }) => code !== "incomplete") ?? [];
  showWarnings(byId("live-warnings"), [...reason, ...warnings]);
  if (shown.samples) await fillSphere(shown);
  byId("live-figures").hidden = !shown.samples;
  if (!shown.samples) return;
  sphere.draw(daemon.status.progress);
  await own.show(frequency.selectedIndex);
});

async function fillSphere({ run: number, samples }) {
  if (drawn.run !== number) {
    const plan = await json(`/page/runs/${number}/points`);
    sphere.plan(plan);
    fill(frequency, ...plan.frequencies.map((name) => el("option", {}, name)));
    frequency.selectedIndex = (plan.frequencies.length - 1) >> 1;
    drawn = { run: number };
  }
  if (drawn.index !== frequency.selectedIndex) {
    sphere.clear();
    drawn = { run: number, index: frequency.selectedIndex, end: 0 };
  }
  if (drawn.end >= samples) return;
  const { powers, end } = await json(`/page/runs/${number}/powers?index=${drawn.index}&start=${drawn.end}`);
  sphere.add(powers);
  changed ||= end < samples;
  drawn.end = end;
}

function remember(result) {
  if (estimates.run !== result.run) estimates = new Estimates(result.run);
  estimates.add(result);
  changed = true;
}

on("figures", remember);
on("status", ({ progress }) => {
  changed ||= Boolean(progress) && progress.samples !== run?.samples;
  showProgress();
});
frequency.addEventListener("change", () => {
  changed = true;
  redraw();
});
setInterval(redraw, REDRAW_MS);
