// Requests to the daemon, and the stream of what it is doing.

const API = "/api/v1";
const RETRY_MS = 1500;
// The daemon speaks every 5 s, so a longer silence is a dead link that has not closed.
const SILENCE_MS = 15000;

export const daemon = { status: null, connection: "connecting" };
const listeners = new EventTarget();

export const on = (name, listen) => listeners.addEventListener(name, (event) => listen(event.detail));
export const announce = (name, detail) => listeners.dispatchEvent(new CustomEvent(name, { detail }));

export async function request(url, options = {}) {
  const response = await fetch(url, options).catch(() => {
    throw new Error("The daemon does not answer. Check that `chamber serve` is running.");
  });
  if (response.ok) return response;
  const json = response.headers.get("content-type")?.includes("json");
  const message = json ? (await response.json()).message : await response.text();
  throw Object.assign(new Error(message), { status: response.status });
}

export async function json(url, method = "GET", body = {}) {
  const content = { headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await request(url, { method, ...(method === "POST" && content) });
  return response.status === 204 ? null : response.json();
}

export const api = (path, method, body) => json(API + path, method, body);

// One call at a time, and then one more if it was asked for meanwhile. A browser has only six
// connections to the daemon, and Stop must always find one free.
export function inTurn(work) {
  let busy = false;
  let again = false;
  return async () => {
    again = true;
    if (busy) return;
    busy = true;
    try {
      while (again) {
        again = false;
        await work();
      }
    } finally {
      busy = false;
    }
  };
}

let stream, timer, situation;

// A hidden tab gives up its connection, for the same reason.
export function connect() {
  stream?.close();
  clearTimeout(timer);
  situation = null;
  if (document.hidden) return;
  stream = new EventSource(`${API}/events`);
  stream.onerror = lost;
  timer = setTimeout(lost, SILENCE_MS);
  stream.addEventListener("status", (event) => {
    clearTimeout(timer);
    timer = setTimeout(lost, SILENCE_MS);
    heard(JSON.parse(event.data));
  });
  for (const name of ["estimate", "result"]) {
    stream.addEventListener(name, (event) => announce("figures", JSON.parse(event.data)));
  }
  // A short run can begin and end between two statuses.
  stream.addEventListener("result", () => announce("change"));
}

function heard(status) {
  daemon.status = status;
  if (daemon.connection !== "connected") {
    setConnection("connected");
    announce("reconnected");
  }
  announce("status", status);
  const present = JSON.stringify([status.task, status.hold, status.queue, Boolean(status.progress)]);
  if (present !== situation) announce("change");
  situation = present;
}

async function lost() {
  stream.close();
  clearTimeout(timer);
  if (daemon.connection !== "signed-out") setConnection("lost");
  const answer = await fetch(`${API}/status`, { signal: AbortSignal.timeout(SILENCE_MS) }).catch(() => null);
  setConnection(answer?.status === 401 ? "signed-out" : daemon.connection);
  timer = setTimeout(connect, RETRY_MS);
}

function setConnection(connection) {
  daemon.connection = connection;
  announce("connection", connection);
}
