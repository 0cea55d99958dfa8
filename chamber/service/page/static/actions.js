// Buttons say what they do in their attributes: data-post, data-delete or data-download.

import { complain } from "./banners.js";
import { announce, api, request } from "./daemon.js";
import { el } from "./dom.js";

const LARGEST_UPLOAD_BYTES = 64 * 2 ** 20;

export function runButtons(run, status) {
  const button = (text, verb, more) => el("button", { "data-post": `/runs/${run}/${verb}`, ...more }, text);
  const question = `Cancel run ${run} for good? Its samples are kept, but it cannot be resumed.`;
  const cancel = button("Cancel run", "cancel", { "data-confirm": question });
  if (status === "running") return [button("Pause", "pause"), cancel];
  if (status === "queued") return [button("Start now", "resume"), cancel];
  const resumable = ["paused", "interrupted", "failed"].includes(status);
  return resumable ? [button("Resume", "resume", { class: "primary" }), cancel] : [];
}

export async function act(path, method, body) {
  complain(null);
  try {
    await api(path, method, body);
  } catch (error) {
    const stopping = path === "/stop";
    const advice = stopping ? " Use the positioner's own stop." : "";
    complain(stopping ? "The bench was not stopped." : "That was not done.", error.message + advice);
  }
  announce("change");
}

// Asks for a pattern file, keeps it among the runs, and passes on its number.
export function importFile(button, then) {
  const picker = el("input", { type: "file" });
  picker.addEventListener("change", () => {
    const [file] = picker.files;
    whileBusy(button, "The file was not imported.", async () => {
      if (file.size > LARGEST_UPLOAD_BYTES) throw new Error("It is over 64 MiB. Use `chamber import`.");
      const url = `/page/uploads/pattern?name=${encodeURIComponent(file.name)}`;
      const response = await request(url, { method: "POST", body: file }).catch((error) => {
        throw new Error(error.message + (error.message.includes("--") ? " Flags go with `chamber import`." : ""));
      });
      then(await response.json(), file.name);
    });
  });
  picker.click();
}

// Fetched, not linked, so that a refusal is explained in the page.
function download(button) {
  return whileBusy(button, "There is no download.", async () => {
    const response = await request(button.dataset.download + (button.dataset.query ?? ""));
    const name = response.headers.get("content-disposition").match(/filename="(.+)"/)[1];
    const url = URL.createObjectURL(await response.blob());
    el("a", { href: url, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(url), 60000);
  });
}

async function whileBusy(button, heading, work) {
  if (button.ariaBusy) return;
  complain(null);
  button.ariaBusy = "true";
  await work().catch((error) => complain(heading, error.message));
  button.ariaBusy = null;
}

document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(target);
  const button = target.closest("[data-post], [data-delete], [data-download]");
  if (!button) return;
  const { post, confirm: question, body = "{}" } = button.dataset;
  const go = () => act(post ?? button.dataset.delete, post ? "POST" : "DELETE", JSON.parse(body));
  if (button.dataset.download) download(button);
  else if (question) ask(button, question, go);
  else go();
});

// Not window.confirm, which would block the Stop button for as long as it was open.
function ask(button, question, go) {
  document.querySelector(".question")?.remove();
  const close = () => {
    dialog.remove();
    button.focus();
  };
  const yes = () => {
    close();
    go();
  };
  const dialog = el(
    "dialog",
    { class: "question card", "aria-label": question, keydown: ({ key }) => key === "Escape" && close() },
    el("p", {}, question),
    el("p", { class: "actions" }, el("button", { click: close }, "No"), el("button", { class: "primary", click: yes }, "Yes")),
  );
  document.body.append(dialog);
  dialog.show();
}
