// The 3-D pattern, drawn on a plain canvas with a depth buffer. Plotly's own needs WebGL, which
// prints blank, and which without a graphics card blocks the page, Stop and all, for a second.

const SIZE = 800;
const STEP = Math.PI / 12;
const KEYS = { ArrowLeft: [STEP, 0], ArrowRight: [-STEP, 0], ArrowUp: [0, -STEP], ArrowDown: [0, STEP] };
const LIGHT = [-0.35, 0.45, 0.82];
const ELEVATION = 0.42;
// Where the user last turned it to, which holds from one frequency to the next.
let lastEye;

export function drawSolid(element, figure) {
  const canvas = element.querySelector("canvas");
  canvas.width = canvas.height = SIZE;
  const mesh = meshOf(figure);
  const start = { azimuth: figure.azimuth, elevation: ELEVATION };
  let eye = lastEye ?? start;
  let frame;
  const look = (from) => {
    lastEye = from;
    eye = from ?? start;
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => paint(canvas, mesh, eye));
  };
  const turn = (round, up) => {
    const elevation = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, eye.elevation + up));
    look({ azimuth: eye.azimuth + round, elevation });
  };
  canvas.addEventListener("keydown", (event) => {
    if (!(event.key in KEYS)) return;
    event.preventDefault();
    turn(...KEYS[event.key]);
  });
  canvas.addEventListener("pointerdown", ({ pointerId }) => canvas.setPointerCapture(pointerId));
  canvas.addEventListener("pointermove", ({ pointerId, movementX, movementY }) => {
    if (canvas.hasPointerCapture(pointerId)) turn(-movementX / 100, movementY / 100);
  });
  canvas.addEventListener("dblclick", () => look(null));
  paint(canvas, mesh, eye);
}

// Red, green and blue for a share from 0 to 1.
export function colourScale(stops) {
  const channels = stops.map((stop) => [1, 3, 5].map((at) => parseInt(stop.slice(at, at + 2), 16)));
  return (share) => {
    const along = Math.max(0, Math.min(1, share || 0)) * (stops.length - 1);
    const first = Math.min(Math.floor(along), stops.length - 2);
    return channels[first].map((low, n) => low + (along - first) * (channels[first + 1][n] - low));
  };
}

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

function meshOf({ theta, phi, radius, colours, middle, reach, axes }) {
  const radii = new Float32Array(Uint8Array.from(atob(radius.bdata), (byte) => byte.charCodeAt(0)).buffer);
  const [rows, columns] = [theta.length, phi.length];
  const points = Array.from(radii, (r, n) => {
    const [t, p] = [theta[Math.floor(n / columns)], phi[n % columns]];
    return [r * Math.sin(t) * Math.cos(p), r * Math.sin(t) * Math.sin(p), r * Math.cos(t)];
  });
  // The last column is the first again.
  const at = (row, column) => points[Math.max(0, Math.min(rows - 1, row)) * columns + ((column + columns - 1) % (columns - 1))];
  const normals = points.map((point, n) => {
    const [row, column] = [Math.floor(n / columns), n % columns];
    const normal = cross(minus(at(row + 1, column), at(row - 1, column)), minus(at(row, column + 1), at(row, column - 1)));
    const chosen = dot(normal, normal) > 1e-20 ? normal : point;
    const length = Math.hypot(...chosen) || 1;
    return chosen.map((part) => part / length);
  });
  return { rows, columns, points, normals, colours: Array.from(radii, colourScale(colours)), middle, reach, axes };
}

function paint(canvas, mesh, { azimuth, elevation }) {
  const right = [-Math.sin(azimuth), Math.cos(azimuth), 0];
  const near = [Math.cos(elevation) * Math.cos(azimuth), Math.cos(elevation) * Math.sin(azimuth), Math.sin(elevation)];
  const up = cross(near, right);
  const light = [0, 1, 2].map((n) => dot(LIGHT, [right[n], up[n], near[n]]));
  const scale = (0.46 * SIZE) / mesh.reach;
  const project = (point) => {
    const from = minus(point, mesh.middle);
    return [SIZE / 2 + scale * dot(from, right), SIZE / 2 - scale * dot(from, up), dot(from, near)];
  };
  const corners = mesh.points.map((point, n) => {
    const lit = 0.62 + 0.42 * Math.abs(dot(mesh.normals[n], light));
    const [[x, y, depth], [red, green, blue]] = [project(point), mesh.colours[n]];
    return { x, y, depth, red: red * lit, green: green * lit, blue: blue * lit };
  });

  const image = new ImageData(SIZE, SIZE);
  const depths = new Float32Array(SIZE * SIZE).fill(-Infinity);
  for (let n = 0; n < corners.length - mesh.columns; n++) {
    if ((n + 1) % mesh.columns === 0) continue;
    const below = n + mesh.columns;
    triangle(image.data, depths, corners[n], corners[n + 1], corners[below]);
    triangle(image.data, depths, corners[n + 1], corners[below + 1], corners[below]);
  }
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context.putImageData(image, 0, 0);
  drawAxes(context, depths, project, mesh.axes);
}

// Each corner's weight at a pixel is the share of the triangle that lies opposite it.
function triangle(pixels, depths, a, b, c) {
  const area = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
  if (!area) return; // Nothing to draw, or not measured.
  const right = Math.max(a.x, b.x, c.x);
  const bottom = Math.max(a.y, b.y, c.y);
  for (let y = Math.ceil(Math.min(a.y, b.y, c.y)); y <= bottom; y++) {
    for (let x = Math.ceil(Math.min(a.x, b.x, c.x)); x <= right; x++) {
      const u = ((b.x - x) * (c.y - y) - (c.x - x) * (b.y - y)) / area;
      const v = ((c.x - x) * (a.y - y) - (a.x - x) * (c.y - y)) / area;
      const w = 1 - u - v;
      const pixel = y * SIZE + x;
      const depth = u * a.depth + v * b.depth + w * c.depth;
      if (Math.min(u, v, w) < -1e-9 || depth <= depths[pixel]) continue;
      depths[pixel] = depth;
      pixels[4 * pixel] = u * a.red + v * b.red + w * c.red;
      pixels[4 * pixel + 1] = u * a.green + v * b.green + w * c.green;
      pixels[4 * pixel + 2] = u * a.blue + v * b.blue + w * c.blue;
      pixels[4 * pixel + 3] = 255;
    }
  }
}

function drawAxes(context, depths, project, lengths) {
  const font = 'italic 36px "Segoe UI", Arial, sans-serif';
  Object.assign(context, { font, fillStyle: "#3d4856", textAlign: "center", textBaseline: "middle" });
  for (const [axis, length] of lengths.entries()) {
    const along = (distance) => project([0, 1, 2].map((n) => (n === axis ? distance : 0)));
    const seen = ([x, y, depth]) => depth > depths[Math.round(y) * SIZE + Math.round(x)];
    for (let step = 0; step < SIZE; step++) {
      const point = along((0.92 * length * step) / SIZE);
      if (seen(point)) context.fillRect(point[0] - 1, point[1] - 1, 2, 2);
    }
    const tip = along(length);
    if (seen(tip)) context.fillText("xyz"[axis], tip[0], tip[1]);
  }
}
