// Plotly is large, so it is fetched once the page already works.

import { el } from "./dom.js";

let loading;

export function loadPlotly() {
  loading ??= new Promise((load, fail) => {
    const error = () => {
      loading = null;
      fail(new Error("The plotting library did not load."));
    };
    document.head.append(el("script", { src: document.body.dataset.plotly, load, error }));
  });
  return loading;
}
