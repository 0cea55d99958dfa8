// The samples on the front and back of the sphere, each seen from outside with areas kept true.
// A plain canvas, since this is redrawn all night on the computer that runs the scan.

import { colourScale } from "./solid.js";

const RANGE_DB = 40;
const RADIUS = 262;
const CENTRES = [[300, 366], [900, 366]];

export class Sphere {
  constructor(canvas) {
    this.context = canvas.getContext("2d");
    this.colour = colourScale(canvas.dataset.colours.split(" "));
    this.plan({ points: {}, grid_size: 1 });
  }

  plan({ points, grid_size }) {
    this.places = Object.entries(points).map(([point, [theta, phi]]) => [Number(point), ...place(theta, phi)]);
    this.dot = Math.max(2, Math.min(14, (1.2 * RADIUS) / Math.sqrt(grid_size)));
    this.clear();
  }

  clear() {
    this.powers = new Map();
  }

  add(powers) {
    for (const [point, power] of powers) this.powers.set(point, (this.powers.get(point) ?? 0) + power);
  }

  draw(progress) {
    const { context } = this;
    context.clearRect(0, 0, context.canvas.width, context.canvas.height);
    this.drawFrame();
    const strongest = [...this.powers.values()].reduce((a, b) => Math.max(a, b), Number.MIN_VALUE);
    context.fillStyle = "#c4ccd6";
    for (const [point, x, y] of this.places) {
      if (!this.powers.has(point)) this.circle(x, y, Math.max(1, this.dot / 3)).fill();
    }
    for (const [point, x, y] of this.places) {
      if (!this.powers.has(point)) continue;
      const share = 1 + (10 * Math.log10(Math.max(this.powers.get(point) / strongest, 1e-20))) / RANGE_DB;
      context.fillStyle = `rgb(${this.colour(share).join(" ")})`;
      this.circle(x, y, this.dot).fill();
    }
    if (progress) {
      Object.assign(context, { strokeStyle: "#d55e00", lineWidth: 5 });
      this.circle(...place(progress.theta_deg, progress.phi_deg), this.dot + 8).stroke();
    }
    context.canvas.dataset.measured = this.powers.size;
  }

  drawFrame() {
    const { context } = this;
    const size = Math.min(36, Math.round((13 * context.canvas.width) / context.canvas.clientWidth));
    Object.assign(context, { strokeStyle: "#dde3ea", lineWidth: 2, fillStyle: "#5a6675", textAlign: "center" });
    context.font = `${size}px "Segoe UI", Arial, sans-serif`;
    for (const [side, [x, y]] of CENTRES.entries()) {
      for (const theta of [30, 60, 90]) this.circle(x, y, distance(theta)).stroke();
      context.fillText(side ? "Back, θ > 90°" : "Front, θ ≤ 90°", x, 28);
      context.fillText("y", x, y - RADIUS - 26);
    }
    context.fillText("x", 600, CENTRES[0][1] + size / 4);
  }

  circle(x, y, radius) {
    this.context.beginPath();
    this.context.arc(x, y, radius, 0, 2 * Math.PI);
    return this.context;
  }
}

const radians = (degrees) => (degrees * Math.PI) / 180;
const distance = (fromPole) => RADIUS * Math.SQRT2 * Math.sin(radians(fromPole) / 2);

function place(theta, phi) {
  const back = theta > 90.001;
  const [x, y] = CENTRES[Number(back)];
  const out = distance(back ? 180 - theta : theta);
  return [x + (back ? -out : out) * Math.cos(radians(phi)), y - out * Math.sin(radians(phi))];
}
