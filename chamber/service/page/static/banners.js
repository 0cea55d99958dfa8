// The header's state, and the banners that show in every view.

import { api, daemon, inTurn, on } from "./daemon.js";
import { byId, el, fill, sentence } from "./dom.js";

const CONNECTION = {
  lost: [
    "Disconnected.",
    "Trying again. What is shown may be out of date, and Stop cannot reach the bench. Check that `chamber serve` is running.",
  ],
  "signed-out": ["Signed out.", "Open the link that `chamber status --link` prints."],
};
const HOLDS = { pause: "Paused.", stop: "Stopped.", fault: "The bench has a fault." };
const HOLD_LAPSES_MS = 2000;
const SUBJECTS = { measuring: "The run", moving: "The move", homing: "Homing", calibrating: "The calibration" };

let complaint = null;
let lastTask;
let holdSeen = {};

export function complain(heading, message, ...buttons) {
  complaint = heading && { heading, message, buttons };
  render();
}

function banner(kind, heading, message, ...buttons) {
  const parts = message.split(/`(chamber [^`]+)`/).map((part, place) => (place % 2 ? el("code", {}, part) : part));
  return el("div", { class: `banner ${kind}` }, el("p", {}, el("b", {}, `${heading} `), ...parts), ...buttons);
}

function benchBanners({ state, prompt, hold, problem, queue }) {
  const post = (text, path, kind = "") => el("button", { "data-post": path, class: kind }, text);
  // A hold with nothing behind it lapses at once, and is not worth a flash of banner.
  if (hold?.since !== holdSeen.since) holdSeen = { since: hold?.since, at: Date.now() };
  const lasting = state === "idle" && Date.now() - holdSeen.at > HOLD_LAPSES_MS;
  const held = hold && (hold.cause === "fault" || lasting || queue.some((job) => job.held));
  const told = hold?.reason === complaint?.message || hold?.reason === problem;
  return [
    prompt && banner("prompt", "Over to you.", prompt.instruction, post("Done", `/prompts/${prompt.prompt}`, "primary")),
    problem && banner("bad", "Mend chamber.toml.", problem),
    held && banner("caution", HOLDS[hold.cause], `${told ? "" : hold.reason} The queue is held.`, post("Release the queue", "/release")),
  ];
}

function render() {
  const { status, connection } = daemon;
  const connected = connection === "connected";
  const dismiss = el("button", { click: () => complain(null) }, "Dismiss");
  fill(
    byId("banners"),
    connection in CONNECTION && banner("bad", ...CONNECTION[connection]),
    complaint && banner("bad", complaint.heading, complaint.message, ...complaint.buttons.map((one) => one.cloneNode(true)), dismiss),
    ...(connected ? benchBanners(status) : []),
  );
  document.body.classList.toggle("stale", connection in CONNECTION);
  const state = !connected ? "offline" : status.prompt ? "waiting" : status.state;
  const progress = connected && status.progress;
  const percent = progress ? `${Math.floor((100 * progress.samples) / progress.planned)}%` : "";
  fill(byId("state"), sentence(state));
  byId("state").className = `badge ${state}`;
  fill(byId("percent"), percent);
  byId("simulated").hidden = !status?.simulated;
  byId("queue-count").hidden = !status?.queue.length;
  fill(byId("queue-count"), String(status?.queue.length));
  document.title = [state === "waiting" ? "Over to you" : percent, "Chamber"].filter(Boolean).join(" · ");
}

// A task can begin and fail between two statuses, so the list of tasks is asked.
const reportFailure = inTurn(async () => {
  const task = (await api("/tasks").catch(() => null))?.findLast((one) => one.status !== "running") ?? { task: 0 };
  const news = lastTask !== undefined && task.task > lastTask;
  lastTask = Math.max(lastTask ?? 0, task.task);
  if (!news || !task.problem) return;
  const force = { "data-post": `/runs/${task.run}/resume`, "data-body": '{"force":true}' };
  const anyway = task.problem.message.includes("--force") ? [el("button", force, "Resume anyway")] : [];
  complain(`${SUBJECTS[task.kind]} did not finish.`, task.problem.message, ...anyway);
});

on("status", render);
on("status", ({ state }) => state === "idle" && reportFailure());
on("change", reportFailure);
on("connection", render);
on("reconnected", () => (lastTask = undefined));
