// Draws the figures that the templates put in each .plot. Plotly must have loaded.

const TURN = Math.PI / 12;
const KEYS = { ArrowLeft: [TURN, 0], ArrowRight: [-TURN, 0], ArrowUp: [0, TURN], ArrowDown: [0, -TURN] };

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
  const touch = matchMedia("(pointer: coarse)").matches;
  const config = {
    // A finger that lands on a flat plot must still scroll the page.
    modeBarButtons: [["toImage"], ...(layout.scene ? [["resetCameraDefault3d"]] : [])],
    displayModeBar: touch ? false : "hover",
    displaylogo: false,
    scrollZoom: false,
    showTips: false,
    toImageButtonOptions: { filename: element.ariaLabel, format: layout.scene ? "png" : "svg" },
  };
  await Plotly.react(element, data, touch ? { ...layout, dragmode: false } : layout, config);
  resizer.observe(element);
  element.dataset.drawn = "";
}

// The slow 3-D plots come last, and the browser gets a turn between one plot and the next.
export async function drawPlots(root) {
  for (const element of [...root.querySelectorAll(".plot:not(.solid)"), ...root.querySelectorAll(".solid")]) {
    if (!element.isConnected) return;
    await (element.matches(".solid") ? drawSolid(element) : draw(element, figureOf(element)));
    await new Promise((resolve) => setTimeout(resolve));
  }
}

export function erasePlots(root) {
  for (const element of root.querySelectorAll(".js-plotly-plot")) {
    resizer.unobserve(element);
    Plotly.purge(element);
  }
}

async function drawSolid(element) {
  if (!hasWebGL()) {
    element.textContent = "This browser has WebGL switched off, so it cannot draw in 3-D. The map shows the same levels.";
    element.classList.add("blank");
    element.dataset.drawn = "";
    return;
  }
  element.tabIndex = 0;
  element.title = "Drag, or use the arrow keys, to turn it";
  element.addEventListener("keydown", (event) => {
    if (!(event.key in KEYS)) return;
    event.preventDefault();
    turn(element, ...KEYS[event.key]);
  });
  await draw(element, figureOf(element));
}

let webGL;
function hasWebGL() {
  return (webGL ??= Boolean(document.createElement("canvas").getContext("webgl")));
}

function turn(element, round, up) {
  const { x, y, z } = element.layout.scene.camera.eye;
  const distance = Math.hypot(x, y, z);
  const azimuth = Math.atan2(y, x) + round;
  const elevation = Math.max(-1.5, Math.min(1.5, Math.asin(z / distance) + up));
  const across = distance * Math.cos(elevation);
  const eye = { x: across * Math.cos(azimuth), y: across * Math.sin(azimuth), z: distance * Math.sin(elevation) };
  Plotly.relayout(element, { "scene.camera.eye": eye });
}
