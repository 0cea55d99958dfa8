// A run's estimates: the latest as tiles, and all of them as a plot that converges.

import { byId, el, fill, fixed } from "./dom.js";
import { loadPlotly } from "./plotly_loader.js";
import { draw, figureOf } from "./plots.js";

const MOST_KEPT = 400;
const LEVELS = [
  ["Directivity", "directivity_dbi", "dBi"],
  ["Gain", "gain_dbi", "dBi"],
  ["Realized gain", "realized_gain_dbi", "dBi"],
  ["Peak EIRP", "peak_eirp_dbm", "dBm"],
  ["TRP", "trp_dbm", "dBm"],
];
const plot = byId("convergence").querySelector(".plot");
const figure = figureOf(plot);

export class Estimates {
  constructor(run) {
    this.run = run;
    this.latest = null;
    this.history = [];
  }

  add(result) {
    if (!result.results.length) return;
    this.latest = result;
    // After a reconnection the daemon sends earlier ones again.
    this.history = this.history.filter(({ samples }) => samples < result.samples);
    if (this.history.length >= MOST_KEPT) this.thin(result.samples);
    const curves = figure.data.map(({ meta }) => Float32Array.from(result.results, (at) => at[meta] ?? NaN));
    this.history.push({ samples: result.samples, curves });
  }

  thin(samples) {
    const slot = (entry) => Math.floor((entry.samples / samples) * (MOST_KEPT / 2));
    this.history = this.history.filter((entry, n, all) => !n || slot(entry) !== slot(all[n - 1]));
  }

  async show(index) {
    fill(byId("estimates-title"), this.latest?.provisional === false ? "Result" : "Estimates");
    fill(byId("estimates"), ...tiles(this.latest, this.latest?.results[index]));
    const x = this.history.map(({ samples }) => samples);
    const data = figure.data
      .map((trace, n) => ({ ...trace, x, y: this.history.map(({ curves }) => curves[n][index]) }))
      .filter(({ y }) => y.some(Number.isFinite))
      .map((trace) => ({ ...trace, mode: x.length < 20 ? "lines+markers" : "lines" }));
    await loadPlotly();
    await draw(plot, { data, layout: this.layout(data) });
  }

  layout(data) {
    const layout = structuredClone(figure.layout);
    const values = data.flatMap(({ y }) => y).filter(Number.isFinite);
    layout.uirevision = this.run;
    layout.xaxis.range = [0, 1.02 * (this.latest?.planned ?? 1)];
    if (values.length) {
      layout.yaxis.range = [Math.min(...values) - 0.5, Math.max(...values) + 0.5];
    } else {
      const text = this.latest?.status === "running" ? "They come once the samples<br>are spread over the sphere." : "None are kept for this run.<br>Its plots have what it measured.";
      layout.annotations = [{ text, showarrow: false, xref: "paper", yref: "paper", x: 0.5, y: 0.5 }];
      layout.xaxis.visible = layout.yaxis.visible = false;
    }
    return layout;
  }
}

function tile(label, value, unit = "") {
  return el("div", {}, el("dt", {}, label), el("dd", {}, el("b", {}, value), ` ${unit}`));
}

function tiles(result, at) {
  if (!at) return [];
  const efficiency = at.radiation_efficiency ?? at.total_efficiency;
  const kind = at.radiation_efficiency === null ? "Total" : "Radiation";
  return [
    at.directivity_dbi === null && tile("Directivity", "–"),
    ...LEVELS.map(([label, field, unit]) => at[field] !== null && tile(label, fixed(at[field], 2), unit)),
    efficiency !== null && tile(`${kind} efficiency`, `${fixed(100 * efficiency, 1)}%`),
    at.peak_theta_deg !== null && tile("Peak θ, φ", `${fixed(at.peak_theta_deg, 1)}°, ${fixed(peakPhi(at), 1)}°`),
    result.extent !== "cuts" && tile("Sphere covered", `${fixed(100 * result.coverage, 0)}%`),
  ];
}

// Phi means nothing where theta rounds to a pole.
function peakPhi(at) {
  return Math.round(10 * at.peak_theta_deg) % 1800 ? at.peak_phi_deg : 0;
}
