// The server holds all state and draws every screen. This sends what the user does, and shows the answer.
"use strict";

const token = new URLSearchParams(location.search).get("token");
const screen = () => document.getElementById("screen");
const trouble = document.getElementById("trouble");
const POLL_MS = 150;

// Requests go one at a time, and only the last one's screen is shown.
let queue = Promise.resolve(), waiting = 0, poll = null, dragged = null;

async function call(path, options = {}, query = {}) {
  let answer;
  try {
    answer = await fetch(`${path}?${new URLSearchParams({ token, ...query })}`, options);
  } catch {
    throw new Error("cfp does not answer. Is `cfp app` still running?");
  }
  if (!answer.ok) throw new Error(await answer.text());
  return answer;
}

function enqueue(request, isPoll = false) {
  clearTimeout(poll);
  waiting += 1;
  if (!isPoll) trouble.hidden = true;
  document.body.dataset.waiting = "true";
  queue = queue.then(async () => {
    let hasFailed = false;
    try {
      const html = await (await request()).text();
      if (waiting === 1 && dragged === null) show(html);
    } catch (error) {
      hasFailed = true;
      trouble.textContent = error.message;
      trouble.hidden = false;
    }
    waiting -= 1;
    if (waiting) return;
    document.body.dataset.waiting = "false";
    if (screen().dataset.busy === "true") poll = setTimeout(refresh, hasFailed ? 2000 : POLL_MS);
  });
}

const post = (action, fields) => call(`/do/${action}`, { method: "POST", body: JSON.stringify(fields) });
const act = (action, fields = {}) => enqueue(() => post(action, fields));
const refresh = () => enqueue(() => call("/screen"), true);

function show(html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  const next = template.content.firstElementChild, focused = document.activeElement.id;
  const isNewStep = next.dataset.step !== screen().dataset.step;
  morph(screen(), next, next.dataset.working === "false");
  if (isNewStep) scrollTo(0, 0);
  else if (focused && document.activeElement.id !== focused) document.getElementById(focused)?.focus();
}

// Changes only what differs, so that focus, open lists and half-typed text survive a refresh.
function morph(old, next, isSettled) {
  if (old.nodeName !== next.nodeName || old.id !== next.id) return old.replaceWith(next);
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.data !== next.data) old.data = next.data;
    return;
  }
  if (old.nodeName === "DETAILS" && old.open) next.open = true;
  const isControl = old.matches("input, select"), isKept = old.hasAttribute("data-keep");
  const wanted = isControl && (isKept ? old : next), { value, checked } = wanted || {};
  for (const { name } of [...old.attributes]) if (!next.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of next.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  const olds = [...old.childNodes], nexts = [...next.childNodes];
  nexts.forEach((child, n) => (olds[n] ? morph(olds[n], child, isSettled) : old.append(child)));
  olds.slice(nexts.length).forEach((child) => child.remove());
  if (!isControl || !isSettled || old.type === "file" || old.isBeingTyped) return;
  if (old.value !== value) old.value = value;
  if (old.selectedIndex < 0) old.selectedIndex = 0;
  if (old.nodeName === "INPUT") old.checked = checked;
}

const valueOf = (control) => (control.type === "checkbox" ? String(control.checked) : control.value);

function argumentsOf(element) {
  const { do: _action, change: _change, ...fields } = element.dataset;
  for (const control of element.elements ?? []) if (control.name) fields[control.name] = valueOf(control);
  return fields;
}

function upload(action, files) {
  if (!files.length) return;
  enqueue(async () => {
    const most = Number(document.body.dataset.mostBytes);
    if (files.reduce((sum, file) => sum + file.size, 0) > most) {
      throw new Error(`${files.map((file) => file.name).join(", ")}: an upload may have up to ${most / 1e6} MB in all.`);
    }
    for (const [n, file] of files.entries()) {
      await file.slice(0, 1).arrayBuffer().catch(() => {
        throw new Error(`${file.name} cannot be read. If it is a folder, drop the files in it.`);
      });
      await call("/upload", { method: "PUT", body: file }, n ? { name: file.name } : { name: file.name, first: "" });
    }
    return post(action, {});
  });
}

function download(kind) {
  enqueue(async () => {
    document.getElementById("status").textContent = "Writing…";
    const answer = await call(`/download/${kind}`), link = document.createElement("a");
    link.download = decodeURIComponent(answer.headers.get("Content-Disposition").split("''")[1]);
    link.href = URL.createObjectURL(await answer.blob());
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    return call("/screen");
  });
}

addEventListener("click", ({ target }) => {
  const button = target.closest("button[data-do], [role=button]"), offer = target.closest("[data-download]");
  if (button) act(button.dataset.do, argumentsOf(button));
  if (offer) download(offer.dataset.download);
  if (target === trouble) trouble.hidden = true;
});

addEventListener("input", ({ target }) => (target.isBeingTyped = true));

addEventListener("change", ({ target }) => {
  target.isBeingTyped = false;
  if (target.dataset.upload) {
    upload(target.dataset.upload, [...target.files]);
    target.value = "";
  } else if (!target.reportValidity()) {
    target.isBeingTyped = true;
  } else if (target.dataset.do) {
    act(target.dataset.do, { ...argumentsOf(target), value: valueOf(target) });
  } else if (target.form?.dataset.change) {
    act(target.form.dataset.change, argumentsOf(target.form));
  }
});

addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.target.dataset.do) act(event.target.dataset.do, argumentsOf(event.target));
});

const STEPS_BY_KEY = { ArrowLeft: "-1", ArrowRight: "1" };

addEventListener("keydown", (event) => {
  const { target, key } = event, copy = target.matches(".copy") && target.dataset.copy;
  if (event.ctrlKey || event.metaKey || event.altKey) {
    if (key !== "z" || event.altKey || target.matches("input")) return;
    document.getElementById("undo")?.click();
  } else if (target.matches("[role=button]") && (key === "Enter" || key === " ")) {
    act(target.dataset.do, argumentsOf(target));
  } else if (copy && key in STEPS_BY_KEY) {
    act("nudge", { copy, by: STEPS_BY_KEY[key] });
  } else if (copy && key.toLowerCase() === "n") {
    act("move", { copy, to: document.getElementById("new-place").dataset.to });
  } else if (copy && key.toLowerCase() === "p") {
    act("pin", { copy });
  } else {
    return;
  }
  event.preventDefault();
});

function markTarget(cell) {
  for (const other of document.querySelectorAll(".target")) if (other !== cell) other.classList.remove("target");
  cell?.classList.add("target");
}

addEventListener("dragstart", (event) => {
  dragged = event.target.dataset?.copy ?? null;
  if (dragged !== null) event.dataTransfer.setData("text/plain", "");
});

addEventListener("dragover", (event) => {
  event.preventDefault();
  if (dragged === null) document.body.classList.add("dropping");
  else markTarget(event.target.closest?.(".cell"));
});

addEventListener("dragleave", () => document.body.classList.remove("dropping"));

addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  const cell = event.target.closest?.(".cell"), files = [...event.dataTransfer.files];
  if (dragged !== null && cell) act("move", { copy: dragged, to: cell.dataset.to });
  const isAdded = screen().dataset.step === "tables" && !files.some(({ name }) => /\.(zip|toml)$/i.test(name));
  upload(isAdded ? "add" : "open", files);
  dragged = null;
});

addEventListener("dragend", () => {
  dragged = null;
  markTarget(null);
  refresh();
});

// Another tab may have changed the work.
addEventListener("visibilitychange", () => document.hidden || refresh());
refresh();
