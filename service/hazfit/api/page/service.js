// Calls the public routes: the API key, progress, cancelling and problem documents.

import { byId } from "./dom.js";

/** Why a request failed, as the service's problem document gives it. */
export class Problem extends Error {
  constructor({ title, detail, code = "", errors = [], questions = [] }) {
    super(detail);
    Object.assign(this, { title, code, errors, questions });
  }
}

const CANCELLED = { code: "cancelled", title: "Cancelled", detail: "The work was stopped." };
const UNREACHABLE = {
  title: "The service did not answer",
  detail: "Check that it is running and that the file is within its size limit, then try again.",
};

let apiKey = ""; // Held only here, so it is gone when the tab closes or reloads.
const waitingForKey = [];
let running = null;

export const hasKey = () => Boolean(apiKey);
export const asText = (value) => (typeof value === "string" ? value : JSON.stringify(value));

export async function get(path) {
  return JSON.parse(await withKey(() => send(new XMLHttpRequest(), "GET", path)));
}

/** Posts the file with these fields, and shows the progress. It ends any post still running. */
export async function post(path, file, fields, label) {
  const form = new FormData();
  form.append("file", file);
  for (const [name, value] of Object.entries(fields)) form.append(name, asText(value));
  cancel();
  const job = new AbortController();
  running = job;
  return withKey(async () => {
    if (job.signal.aborted) throw new Problem(CANCELLED);
    const request = new XMLHttpRequest(); // Unlike fetch, it tells how much has been sent.
    job.signal.onabort = () => request.abort();
    const stopShowing = showProgress(request, label);
    try {
      return await send(request, "POST", path, form);
    } finally {
      stopShowing(running === job);
    }
  });
}

export function cancel() {
  running?.abort();
}

function send(request, method, path, body) {
  return new Promise((resolve, reject) => {
    request.open(method, path);
    if (apiKey) request.setRequestHeader("X-API-Key", apiKey);
    request.onabort = () => reject(new Problem(CANCELLED));
    request.onerror = () => reject(new Problem(UNREACHABLE));
    request.onload = () =>
      request.status === 200 ? resolve(request.responseText) : reject(problemIn(request));
    request.send(body);
  });
}

function problemIn(request) {
  if (request.getResponseHeader("Content-Type")?.startsWith("application/problem+json")) {
    return new Problem(JSON.parse(request.responseText));
  }
  return new Problem({
    title: `The request was refused with status ${request.status}`,
    detail: "The answer came from a proxy, not from hazfit. Try again, or tell whoever runs it.",
  });
}

/** Where the service wants a key, asks for one and tries again. */
async function withKey(attempt) {
  for (;;) {
    const offered = apiKey;
    try {
      const answer = await attempt();
      if (offered) acceptKey();
      return answer;
    } catch (problem) {
      if (problem.code !== "unauthorized") throw problem;
      if (offered === apiKey) await askForKey();
    }
  }
}

function askForKey() {
  byId("key-form").hidden = false;
  byId("key-hint").textContent = apiKey
    ? "The service did not accept that key. Check it, and try again."
    : "This service needs a key. Whoever runs it can give you one.";
  byId("key").select();
  byId("key").focus();
  return new Promise((resolve) => waitingForKey.push(resolve));
}

function acceptKey() {
  const form = byId("key-form");
  if (form.contains(document.activeElement)) byId("file").focus();
  form.hidden = true;
}

byId("key-form").onsubmit = (event) => {
  event.preventDefault();
  apiKey = byId("key").value.trim();
  waitingForKey.splice(0).forEach((resume) => resume());
};

/** The share sent, and then the seconds taken: the service can't know how long a search needs. */
function showProgress(request, label) {
  const [bar, elapsed, started] = [byId("progress"), byId("elapsed"), Date.now()];
  const timer = setInterval(() => {
    elapsed.textContent = `${Math.round((Date.now() - started) / 1000)} s`;
  }, 1000);
  request.upload.onprogress = ({ loaded, total }) => total && (bar.value = loaded / total);
  request.upload.onload = () => {
    bar.removeAttribute("value");
    byId("work-label").textContent = label;
  };
  bar.value = 0;
  elapsed.textContent = "";
  byId("work-label").textContent = "Sending the data";
  byId("announcement").textContent = `${label}. Escape cancels.`;
  byId("work").hidden = false;
  return (isLatest) => {
    clearInterval(timer);
    if (!isLatest) return;
    byId("work").hidden = true;
    byId("announcement").textContent = "";
  };
}

byId("cancel").onclick = cancel;
document.addEventListener("keydown", ({ key }) => key === "Escape" && cancel());
