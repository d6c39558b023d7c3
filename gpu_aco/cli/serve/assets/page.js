// Submits a file as a job, and shows the job's result page each time that it improves.
"use strict";

const POLL_MILLISECONDS = 500;
const element = (selector) => document.querySelector(selector);
let file = null;
let current = null; // the latest submission: its file's name, and its job's id once it has one

async function call(path, options = {}) {
  const token = element("#token").value.trim();
  const headers = { "Content-Type": "application/octet-stream", ...(token && { Authorization: token }) };
  const reply = await fetch(path, { headers, ...options });
  if (reply.status === 401) {
    element("#token").parentElement.hidden = false;
    throw new Error("Enter the service's token, and then press Solve.");
  }
  if (!reply.ok) throw new Error((await reply.json()).error);
  return reply;
}

function tell(error) {
  element("#message").textContent = error instanceof TypeError ? "The service does not answer." : error.message;
}

function discard(job) {
  if (job?.id) call(`jobs/${job.id}`, { method: "DELETE", keepalive: true }).catch(() => {});
}

function query() {
  const parameters = new URLSearchParams(element("#more").value.trim());
  for (const [name, value] of new FormData(element("form"))) if (value) parameters.set(name, value);
  parameters.set("name", file.name);
  return parameters;
}

async function solve() {
  discard(current);
  const job = (current = { name: file.name });
  for (const frame of document.querySelectorAll("iframe")) frame.remove();
  element("#message").textContent = "";
  show(job, { status: "uploading", fraction: 0, formats: [], length: null });
  try {
    job.id = (await (await call(`jobs?${query()}`, { method: "POST", body: file })).json()).id;
    await follow(job);
  } catch (error) {
    if (job === current) {
      tell(error);
      if (!element("iframe")) show(job, null);
    }
  }
  if (job !== current) discard(job);
}

async function follow(job) {
  for (let shown = 0; job === current; ) {
    const state = await (await call(`jobs/${job.id}`)).json();
    if (state.revision > shown) await draw(job);
    if (job !== current) return;
    shown = state.revision;
    show(job, state);
    if (state.failure) throw new Error(state.failure.error);
    if (!isUnfinished(state)) return;
    await new Promise((resume) => setTimeout(resume, POLL_MILLISECONDS));
  }
}

function isUnfinished(state) {
  return state.status === "queued" || state.status === "running";
}

// The new frame loads behind the old one, so that nothing flickers.
async function draw(job) {
  const frame = Object.assign(document.createElement("iframe"), { title: "The route", sandbox: "allow-scripts allow-modals" });
  frame.srcdoc = await (await call(`jobs/${job.id}/result?format=html`)).text();
  if (job !== current) return;
  frame.onload = () => document.querySelectorAll("iframe ~ iframe").forEach((old) => old.remove());
  element("main").prepend(frame);
}

function show(job, state) {
  element("#state").hidden = !state;
  element("#drop").hidden = Boolean(state);
  if (!state) return;
  const parts = [job.name, state.status];
  if (state.length !== null) parts.push(`${state.seconds.toFixed(1)} s`);
  element("#status").textContent = parts.join(" · ");
  element("progress").value = state.fraction;
  element("progress").hidden = element("#stop").hidden = !isUnfinished(state);
  if (element("#downloads").childElementCount === state.formats.length) return;
  const buttons = state.formats.map((format) =>
    Object.assign(document.createElement("button"), {
      textContent: format,
      ariaLabel: `Download as ${format}`,
      onclick: () => download(job, format).catch(tell),
    }),
  );
  element("#downloads").replaceChildren(...(buttons.length ? ["Download\u00a0", ...buttons] : []));
}

async function download(job, format) {
  const reply = await call(`jobs/${job.id}/result?format=${format}`);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await reply.blob());
  link.download = `${job.name.replace(/\.[^.]*$/, "")}-${reply.headers.get("Content-Disposition").split('"')[1]}`;
  link.click();
  URL.revokeObjectURL(link.href);
}

function take(files) {
  if (!files.length) return;
  if (files.length > 1) return tell(new Error("Drop one file at a time."));
  file = files[0];
  element("#solve").disabled = false;
  solve();
}

element("#choose").onclick = () => element("#file").click();
element("#file").onchange = (event) => {
  take(event.target.files);
  event.target.value = ""; // so that the same file can be chosen again after an edit
};
element("form").onsubmit = (event) => {
  event.preventDefault();
  solve();
};
element("#stop").onclick = () => call(`jobs/${current.id}/cancel`, { method: "POST" }).catch(tell);
window.ondragenter = window.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  take(event.dataTransfer.files);
});
addEventListener("pagehide", () => discard(current));
