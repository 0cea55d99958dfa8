// Builds elements. Strings always become text, never markup.

export const byId = (id) => document.getElementById(id);

export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  element.append(...children.filter(Boolean));
  return element;
}

// Leaves alone what has not changed, so that a button keeps its focus and its half-made click.
export function fill(element, ...children) {
  const fresh = el("div", {}, ...children);
  if (fresh.innerHTML !== element.innerHTML) element.replaceChildren(...fresh.childNodes);
}

export function table(headings, rows) {
  const head = el("tr", {}, ...headings.map((text) => el("th", { scope: "col" }, text)));
  const body = rows.map((cells) => el("tr", {}, ...cells.map((cell) => el("td", {}, ...[cell].flat()))));
  return el("table", { class: "list" }, el("thead", {}, head), el("tbody", {}, ...body));
}

export function showWarnings(list, warnings) {
  const item = ({ code, message }) => el("li", {}, code && el("b", {}, `${sentence(code.replaceAll("-", " "))}. `), message);
  fill(list, ...warnings.map(item));
  list.hidden = !warnings.length;
}

export const empty = (...children) => el("p", { class: "empty" }, ...children);
export const badge = (text, kind = text) => el("span", { class: `badge ${kind}` }, sentence(text));
export const sentence = (text) => text[0].toUpperCase() + text.slice(1);
export const count = (number) => number.toLocaleString("en-GB");
export const fixed = (number, decimals) => (+number.toFixed(decimals)).toFixed(decimals).replace("-", "−");

export function when(moment) {
  const date = new Date(moment);
  const today = date.toDateString() === new Date().toDateString();
  const day = today ? "today" : date.toLocaleDateString("en-GB", { dateStyle: "medium" });
  return `${day} at ${date.toLocaleTimeString("en-GB", { timeStyle: "short" })}`;
}

export function duration(seconds) {
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
