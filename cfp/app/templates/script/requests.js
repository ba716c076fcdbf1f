// Requests go one at a time, and only the last one's screen is shown.

const token = new URLSearchParams(location.search).get("token");
const tab = Math.random().toString(36).slice(2);
const screen = () => document.getElementById("screen");
const trouble = document.getElementById("trouble");
const POLL_MS = 150;

let queue = Promise.resolve(), waiting = 0, poll = null;

const address = (path, query = {}) => `${path}?${new URLSearchParams({ token, ...query })}`;

// What this tab showed when the user acted. The server refuses a change that another tab has overtaken.
const sender = () => ({ tab, revision: screen().dataset.revision, notice: screen().dataset.notice });

async function call(path, options = {}, query = {}) {
  let answer;
  try {
    answer = await fetch(address(path, query), options);
  } catch {
    throw new Error("cfp does not answer. Is it still running?");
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
      if (waiting === 1) show(html);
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

const post = (action, fields, from) => call(`/do/${action}`, { method: "POST", body: JSON.stringify(fields) }, from);
const refresh = () => enqueue(() => call("/screen"), true);

function act(action, fields = {}) {
  const from = sender();
  enqueue(() => post(action, fields, from));
}

function upload(action, files) {
  if (!files.length) return;
  const from = sender();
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
    return post(action, {}, from);
  });
}

function download(kind) {
  const from = sender();
  enqueue(async () => {
    document.getElementById("status").textContent = "Writing…";
    const answer = await call(`/download/${kind}`, {}, from), link = document.createElement("a");
    link.download = decodeURIComponent(answer.headers.get("Content-Disposition").split("''")[1]);
    link.href = URL.createObjectURL(await answer.blob());
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    return call("/screen");
  });
}

// Another tab may have changed the work.
addEventListener("visibilitychange", () => document.hidden || refresh());
