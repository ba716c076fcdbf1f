// Draws the matrix on canvases, so that the page's weight follows the ones, not machines × parts.
(() => {
  "use strict";
  const data = JSON.parse(document.getElementById("matrix").textContent);
  const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);
  const tip = document.getElementById("tip");
  const FONT = "11px system-ui, sans-serif", LEGIBLE = 10, ROOM = 1040, TALLEST = 640, SHARPNESS = 2;
  const partOf = new Int32Array(data.steps.length);
  data.steps.reduce((part, step, at) => (partOf[at] = part + step), 0);
  const partsOf = (machine) => partOf.subarray(data.start[machine], data.start[machine + 1]);
  const short = (label) => (label.length > 30 ? `${label.slice(0, 29)}…` : label);

  // One side of a picture: its members in order, and the window on them.
  function axis(labels, cells, grouped, pen, length) {
    const order = labels.map((_, number) => number);
    if (grouped) order.sort((a, b) => cells[a] - cells[b] || a - b);
    const place = new Int32Array(order.length), spans = new Map();
    order.forEach((member, at) => {
      place[member] = at;
      spans.set(cells[member], [spans.get(cells[member])?.[0] ?? at, at + 1]);
    });
    const widths = labels.slice(0, 2000).map((label) => pen.measureText(short(label)).width);
    return {
      labels, cells, order, place, spans, length, first: 0, count: order.length,
      labelWidth: Math.ceil(Math.max(...widths)) + 8,
      get step() { return this.length / this.count; },
      offset(at) { return (at - this.first) * this.step; },
      memberAt(offset) {
        return offset >= 0 && offset < this.length ? order[this.first + Math.floor(offset / this.step)] : undefined;
      },
      zoom(offset) {
        const centre = this.first + offset / this.step;
        this.count = Math.min(this.count, Math.max(Math.ceil(this.count / 5), Math.floor(this.length / 14)));
        this.first = Math.max(0, Math.min(Math.round(centre - this.count / 2), order.length - this.count));
      },
    };
  }

  function picture(id, grouped) {
    const figure = document.getElementById(id), canvas = figure.querySelector("canvas");
    const reset = figure.querySelector("button"), pen = canvas.getContext("2d");
    pen.font = FONT;
    const rows = axis(data.machines, data.machineCell, grouped, pen, 0);
    const columns = axis(data.parts, data.partCell, grouped, pen, 0);
    const left = rows.labelWidth, stepIn = (width) => Math.min(30, (width - left) / columns.count);
    // The two pictures stand side by side where that leaves them legible.
    const step = stepIn(ROOM / 2) >= 14 ? stepIn(ROOM / 2) : stepIn(ROOM);
    columns.length = step * columns.count;
    rows.length = Math.min(TALLEST, Math.max(Math.min(step, rows.count > 12 ? 22 : 30), 12) * rows.count);
    const upright = columns.labelWidth - 6 <= step, top = upright ? 18 : columns.labelWidth;
    const canZoom = () => Math.min(rows.step, columns.step) < LEGIBLE;
    if (canZoom()) reset.before("(click to zoom in) ");
    canvas.width = (left + columns.length + 2) * SHARPNESS;
    canvas.height = (top + rows.length + 2) * SHARPNESS;
    canvas.style.width = `${canvas.width / SHARPNESS}px`;

    function drawOnes(inside) {
      const size = (side) => Math.max(side.step * (side.step >= 5 ? 0.76 : 1), 0.6);
      const width = size(columns), height = size(rows);
      pen.fillStyle = colour(inside ? "inside" : "exception");
      // Where many entries share a pixel, faint marks add up to show their density.
      pen.globalAlpha = Math.max(0.75, Math.min(1, 6 * rows.step * columns.step));
      for (const machine of rows.order.slice(rows.first, rows.first + rows.count)) {
        const y = rows.offset(rows.place[machine] + 0.5) - height / 2;
        for (const part of partsOf(machine)) {
          if ((rows.cells[machine] === columns.cells[part]) !== inside) continue;
          pen.fillRect(columns.offset(columns.place[part] + 0.5) - width / 2, y, width, height);
        }
      }
    }

    function drawLabels(side, write) {
      if (side.step < LEGIBLE) return;
      for (let at = side.first; at < side.first + side.count; at++) {
        write(short(side.labels[side.order[at]]), side.offset(at + 0.5));
      }
    }

    function draw() {
      pen.reset();
      pen.setTransform(SHARPNESS, 0, 0, SHARPNESS, left * SHARPNESS, top * SHARPNESS);
      Object.assign(pen, { font: FONT, fillStyle: "#1d252c", textBaseline: "middle", textAlign: "right" });
      drawLabels(rows, (label, y) => pen.fillText(label, -4, y));
      pen.save();
      pen.textAlign = upright ? "center" : "left";
      if (!upright) pen.rotate(-Math.PI / 2);
      drawLabels(columns, (label, x) => (upright ? pen.fillText(label, x, -8) : pen.fillText(label, 4, x)));
      pen.restore();
      pen.strokeStyle = colour("muted");
      pen.rect(0, 0, columns.length, rows.length);
      pen.stroke();
      pen.clip();
      pen.fillStyle = colour("block");
      for (const [cell, [above, below]] of grouped ? rows.spans : []) {
        const [from, to] = columns.spans.get(cell) ?? [0, 0];
        pen.fillRect(columns.offset(from), rows.offset(above), (to - from) * columns.step, (below - above) * rows.step);
      }
      drawOnes(false);
      drawOnes(true);
      canvas.style.cursor = canZoom() ? "zoom-in" : "crosshair";
      reset.hidden = rows.count === rows.order.length && columns.count === columns.order.length;
    }

    function pointer(event) {
      const box = canvas.getBoundingClientRect(), scale = canvas.width / SHARPNESS / box.width;
      return [(event.clientX - box.left) * scale - left, (event.clientY - box.top) * scale - top];
    }

    canvas.onmousemove = (event) => {
      const [x, y] = pointer(event), machine = rows.memberAt(y), part = columns.memberAt(x);
      tip.hidden = machine === undefined || part === undefined;
      if (tip.hidden) return;
      const together = rows.cells[machine] === columns.cells[part];
      const what = !partsOf(machine).includes(part) ? "No operation" : together ? "Inside its cell" : "Exception";
      tip.textContent = `Machine ${data.machines[machine]}, cell ${rows.cells[machine] + 1}\n` +
        `Part ${data.parts[part]}, cell ${columns.cells[part] + 1}\n${what}`;
      tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)}px`;
      tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
    };
    canvas.onmouseleave = () => (tip.hidden = true);
    canvas.onclick = (event) => {
      if (!canZoom()) return;
      const [x, y] = pointer(event);
      columns.zoom(x);
      rows.zoom(y);
      draw();
    };
    reset.onclick = () => {
      for (const side of [rows, columns]) Object.assign(side, { first: 0, count: side.order.length });
      draw();
    };
    draw();
  }

  picture("before", false);
  picture("after", true);
  // Paper cannot be clicked, so the folded lists open for printing unless they would fill a book.
  addEventListener("beforeprint", () => {
    if (data.parts.length <= 2000) document.querySelectorAll("details").forEach((list) => (list.open = true));
  });
})();
