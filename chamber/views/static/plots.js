// Draws the figures that the templates put in each .plot. Plotly must have loaded.

import { drawSolid } from "./solid.js";

const resizer = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    const drawnWidth = target.querySelector(".main-svg")?.getAttribute("width");
    if (contentRect.width && Math.abs(contentRect.width - drawnWidth) > 1) Plotly.Plots.resize(target);
  }
});

export function figureOf(element) {
  return JSON.parse(element.querySelector("script").textContent);
}

export async function draw(element, { data, layout }) {
  // A finger that lands on a plot must still scroll the page.
  const touch = matchMedia("(pointer: coarse)").matches;
  await Plotly.react(element, data, touch ? { ...layout, dragmode: false } : layout, {
    modeBarButtons: [["toImage"]],
    displayModeBar: touch ? false : "hover",
    displaylogo: false,
    showTips: false,
    toImageButtonOptions: { filename: element.ariaLabel, format: "svg" },
  });
  resizer.observe(element);
}

// The browser gets a turn between one plot and the next.
export async function drawPlots(root) {
  for (const element of root.querySelectorAll(".plot")) {
    if (!element.isConnected) return;
    await (element.matches(".solid") ? drawSolid : draw)(element, figureOf(element));
    element.dataset.drawn = "";
    await new Promise((resolve) => setTimeout(resolve));
  }
}

export function erasePlots(root) {
  for (const element of root.querySelectorAll(".js-plotly-plot")) {
    resizer.unobserve(element);
    Plotly.purge(element);
  }
}
