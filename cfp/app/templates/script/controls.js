// Buttons, fields and keys name their action in `data-do`, and its arguments in their other data.

const valueOf = (control) => (control.type === "checkbox" ? String(control.checked) : control.value);
const TYPED = "input:not([type=checkbox], [type=radio], [type=file])";
const WAYS = { ArrowLeft: "left", ArrowRight: "right", ArrowUp: "up", ArrowDown: "down", PageUp: "previous", PageDown: "next" };
const NUDGES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

function dataOf(element) {
  const { do: _action, change: _change, each: _each, ...fields } = element.dataset;
  return fields;
}

function fieldsOf(form) {
  const controls = [...(form?.elements ?? [])].filter((control) => control.name && !("alone" in control.dataset));
  return Object.fromEntries(controls.map((control) => [control.name, valueOf(control)]));
}

function press(button) {
  for (const control of button.form?.elements ?? []) control.isBeingTyped = false;
  act(button.dataset.do, { ...dataOf(button), ...fieldsOf(button.form) });
}

function send(control) {
  const form = control.form;
  control.isBeingTyped = control.isBrowsed = false;
  if (control.dataset.do) {
    act(control.dataset.do, { ...dataOf(control), value: valueOf(control) });
  } else if (form?.dataset.change) {
    const fields = "each" in form.dataset ? { [control.name]: valueOf(control) } : fieldsOf(form);
    act(form.dataset.change, { ...dataOf(form), ...fields });
  } else {
    // Its form has yet to be sent.
    control.isBeingTyped = true;
  }
}

addEventListener("click", ({ target }) => {
  const button = target.closest("button[data-do], [role=button]"), offer = target.closest("[data-download]");
  if (button) press(button);
  if (offer) download(offer.dataset.download);
  if (target === trouble) trouble.hidden = true;
});

addEventListener("submit", (event) => event.preventDefault());

addEventListener("input", ({ target }) => (target.isBeingTyped = true));

addEventListener("change", ({ target }) => {
  if (target.dataset.upload) {
    upload(target.dataset.upload, [...target.files]);
    target.value = "";
  } else if (!target.isBrowsed && target.reportValidity()) {
    send(target);
  }
});

// A closed list changes at each key. Its choice counts on Enter, or when the user leaves it.
addEventListener("focusout", ({ target }) => {
  if (target.isBrowsed && target.isBeingTyped) send(target);
  else if (target.dataset?.do || target.form?.dataset.change) target.isBeingTyped = false;
  target.isBrowsed = false;
});

addEventListener("pointerdown", ({ target }) => target.isBeingTyped || (target.isBrowsed = false));

function keyInList(list, key) {
  if (key === "Enter" && list.isBrowsed && list.isBeingTyped) {
    send(list);
    return true;
  }
  list.isBrowsed = !["Enter", " ", "Escape"].includes(key);
  if (key === "Escape" && list.isBeingTyped) {
    list.isBeingTyped = false;
    refresh();
  }
  return false;
}

// Says whether the key was taken.
function keyOn(target, { key, shiftKey }) {
  const { copy, spot } = target.matches(".copy, .spot") ? target.dataset : {};
  if (target.matches("select")) return keyInList(target, key);
  if (target.matches("[role=button]") && (key === "Enter" || key === " ")) {
    press(target);
  } else if (target.matches("#sweep input") && key === "Enter") {
    press(document.getElementById("draw"));
  } else if (spot && key in NUDGES) {
    const [right, up] = NUDGES[key].map((way) => String(way * (shiftKey ? 0.002 : 0.02)));
    act("nudge_place", { name: spot, right, up });
  } else if (copy && key in WAYS) {
    act("nudge", { copy, way: WAYS[key] });
  } else if (copy && key.toLowerCase() === "n") {
    act("move", { copy, to: "" });
  } else if (copy && key.toLowerCase() === "p") {
    act("pin", { copy });
  } else {
    return false;
  }
  return true;
}

addEventListener("keydown", (event) => {
  const { target } = event;
  if (!(event.ctrlKey || event.metaKey || event.altKey)) {
    if (keyOn(target, event)) event.preventDefault();
    return;
  }
  // While a field is being typed in, the browser's own undo is the one that is meant.
  const isUndo = event.key.toLowerCase() === "z" && !event.altKey && !event.shiftKey;
  if (!isUndo || (target.matches(TYPED) && target.isBeingTyped)) return;
  event.preventDefault();
  act("undo");
});
