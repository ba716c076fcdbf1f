// A new screen takes the place of the old, but never under a pointer that is pressed.

let isPressed = false, isBehind = false;

function show(html) {
  isBehind = isPressed;
  if (isPressed) return;
  const template = document.createElement("template");
  template.innerHTML = html;
  const next = template.content.firstElementChild, focused = document.activeElement;
  const step = next.dataset.step, isNewStep = step !== screen().dataset.step;
  morph(screen(), next, next.dataset.working === "false");
  loadPictures();
  if (history.state !== step) history.pushState(step, "");
  if (isNewStep) scrollTo(0, 0);
  if (focused === document.body || focused === document.activeElement) return;
  const same = focused.id && document.getElementById(focused.id);
  (same || document.querySelector("main")).focus({ preventScroll: !same });
}

// Changes only what differs, so that focus, open lists and half-typed text survive a refresh.
function morph(old, next, isSettled) {
  if (old.nodeName !== next.nodeName || old.id !== next.id) return old.replaceWith(next);
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.data !== next.data) old.data = next.data;
    return;
  }
  if (old.nodeName === "DETAILS" && old.open) next.open = true;
  if (next.dataset.picture) next.src = old.src;
  const isControl = old.matches("input, select"), isKept = old.hasAttribute("data-keep");
  const wanted = isControl && (isKept || old.isBeingTyped ? old : next), { value, checked } = wanted || {};
  for (const { name } of [...old.attributes]) if (!next.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of next.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  const olds = [...old.childNodes], nexts = [...next.childNodes];
  nexts.forEach((child, n) => (olds[n] ? morph(olds[n], child, isSettled) : old.append(child)));
  olds.slice(nexts.length).forEach((child) => child.remove());
  if (!isControl || !isSettled || old.type === "file") return;
  if (old.value !== value) old.value = value;
  if (old.selectedIndex < 0) old.selectedIndex = 0;
  if (old.nodeName === "INPUT") old.checked = checked;
}

// A picture's address needs the token, which no screen holds.
function loadPictures() {
  for (const image of document.querySelectorAll("img[data-picture]:not([src])")) {
    image.src = address("/picture", { key: image.dataset.picture });
  }
}

function release() {
  isPressed = false;
  // After the click that follows, which may bring a screen of its own.
  if (isBehind) setTimeout(() => waiting || refresh());
}

// A list that opens takes the pointer away, and gives no sign when it lets go.
addEventListener("pointerdown", ({ target, button }) => (isPressed = !button && !target.closest("select")), true);
for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release);
addEventListener("blur", release);

addEventListener("popstate", ({ state }) => state && act("step", { value: state }));
