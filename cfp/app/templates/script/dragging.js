// Machines and places follow the pointer, be it a mouse or a finger. Files are dropped as usual.

const LEAST_DRAG = 4, SCROLL_EDGE = 70;
let drag = null;

const cellAt = ({ clientX, clientY }) => document.elementFromPoint(clientX, clientY)?.closest(".cell");

function markTarget(cell) {
  for (const other of document.querySelectorAll(".target")) if (other !== cell) other.classList.remove("target");
  cell?.classList.add("target");
}

function endDrag() {
  drag?.ghost?.remove();
  drag?.item.classList.remove("dragged");
  drag = null;
  markTarget(null);
}

function ghostOf(item) {
  const ghost = item.cloneNode(true);
  ghost.removeAttribute("id");
  ghost.classList.add("ghost");
  ghost.style.cssText = `width: ${item.offsetWidth}px`;
  item.classList.add("dragged");
  return document.body.appendChild(ghost);
}

// From the lower left corner, in shares of the drawing's width.
function putPlace(name, x, y) {
  const { left, right, top, bottom, width } = document.getElementById("sketch").getBoundingClientRect();
  if (x < left || x > right || y < top || y > bottom) return;
  act("put_place", { name, x: String((x - left) / width), y: String((bottom - y) / width) });
}

addEventListener("pointerdown", ({ target, button, clientX, clientY }) => {
  const item = target.closest(".copy, [data-spot]");
  if (button || !item || target.closest("button")) return;
  const { x, y, width, height } = item.getBoundingClientRect();
  drag = { item, clientX, clientY, toCentre: [x + width / 2 - clientX, y + height / 2 - clientY] };
});

addEventListener("pointermove", (event) => {
  if (!drag) return;
  const { clientX, clientY } = event;
  if (!drag.ghost && Math.hypot(clientX - drag.clientX, clientY - drag.clientY) < LEAST_DRAG) return;
  drag.ghost ??= ghostOf(drag.item);
  drag.ghost.style.left = `${clientX + drag.toCentre[0]}px`;
  drag.ghost.style.top = `${clientY + drag.toCentre[1]}px`;
  markTarget(cellAt(event));
  if (clientY < SCROLL_EDGE) scrollBy(0, -12);
  if (clientY > innerHeight - SCROLL_EDGE / 4) scrollBy(0, 12);
});

addEventListener("pointerup", (event) => {
  if (drag?.ghost) {
    const { copy, spot } = drag.item.dataset, cell = cellAt(event);
    if (spot) putPlace(spot, event.clientX + drag.toCentre[0], event.clientY + drag.toCentre[1]);
    else if (cell) act("move", { copy, to: cell.dataset.to });
  }
  endDrag();
});

addEventListener("pointercancel", endDrag);
addEventListener("keydown", ({ key }) => key === "Escape" && endDrag());

addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
});

addEventListener("dragleave", () => document.body.classList.remove("dropping"));

addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  const files = [...event.dataTransfer.files];
  const isAdded = screen().dataset.step === "tables" && !files.some(({ name }) => /\.(zip|toml)$/i.test(name));
  upload(isAdded ? "add" : "open", files);
});
