// Runs that are waiting, and scans that repeat.

import { runButtons } from "./actions.js";
import { api, daemon, inTurn } from "./daemon.js";
import { badge, byId, el, empty, fill, sentence, table, when } from "./dom.js";

const buttons = (...children) => el("div", { class: "actions" }, ...children);
const hours = ({ window, timezone }) => (window ? `${window}, ${timezone}` : "At any hour");
const start = (moment, held) => [moment ? sentence(when(moment)) : "When the bench is free", " ", held && badge("held", "paused")];

function jobRow(job) {
  const link = el("a", { href: `#runs/${job.run}` }, `${job.run}: ${job.name}`);
  return [link, start(job.start_at, job.held), hours(job), buttons(...runButtons(job.run, "queued"))];
}

function scheduleRow(one) {
  const question = `End the schedule “${one.name}”? A run that it has already queued stays.`;
  const end = el("button", { "data-delete": `/schedules/${one.schedule}`, "data-confirm": question }, "Cancel schedule");
  const repeats = [el("code", {}, one.cron), ` ${one.timezone}`];
  return [one.name, start(one.next_start, one.held), repeats, hours(one), buttons(end)];
}

export const refresh = inTurn(async () => {
  const jobs = daemon.status?.queue ?? [];
  const nothing = empty("Nothing is waiting. ", el("a", { href: "#scan" }, "Set up a scan"), " to start now or later.");
  fill(byId("jobs"), jobs.length ? table(["Run", "Starts", "Hours", ""], jobs.map(jobRow)) : nothing);
  try {
    const rows = (await api("/schedules")).map(scheduleRow);
    const none = empty("No scan repeats. Choose “Repeatedly” when you set one up.");
    fill(byId("schedules"), rows.length ? table(["Name", "Next", "Repeats", "Hours", ""], rows) : none);
  } catch ({ message }) {
    fill(byId("schedules"), empty(message));
  }
});

export const show = refresh;
