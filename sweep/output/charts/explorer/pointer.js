// The value and the status at the computed point nearest the pointer, or the keyboard's cursor.

const MOST_LINES = 24;

// The point that is read out: the number of its panel, its place, and its row of contours. It
// stays while the controls move, so that a reader can watch one value change.
let reading = null;
// The point that a click or a key chose. The readout goes back to it when the pointer leaves.
let kept = null;

// The cursor and the readout of one panel.
class Probe {
  constructor(figure, plot) {
    Object.assign(this, { figure, plot });
    this.cursor = figure.appendChild(element("div", { className: "cursor", hidden: true }));
    plot.addEventListener("pointermove", (event) => this.point(event));
    plot.addEventListener("pointerdown", (event) => {
      if (this.point(event)) kept = reading;
    });
    plot.addEventListener("pointerleave", () => readOut(kept ?? reading));
    plot.addEventListener("keydown", (event) => this.step(event));
    plot.addEventListener("focus", () => {
      if (plot.matches(":focus-visible")) readOut(this.start());
    });
    plot.parentElement.addEventListener("scroll", () => readOut(reading));
  }

  // Read from this slice from now on.
  follow(output, panel) {
    Object.assign(this, { output, panel, isContour: output.kind === "contour" });
  }

  // Whether this panel has that point in view.
  shows({ place, row }) {
    const { places, rows } = this.panel;
    return places.includes(place) && (this.isContour ? rows.includes(row) : rows.length > 0);
  }

  // The point that keys move from: the one that is read out, or else the first in view.
  start() {
    const { number, places, rows } = this.panel;
    if (reading && this.shows(reading)) return { ...reading, number };
    return { number, place: places[0], row: rows[0] };
  }

  // The plotting area on the screen, and the functions from each axis's values to pixels.
  frame() {
    const box = this.plot.querySelector(".nsewdrag").getBoundingClientRect();
    const { axes } = this.panel;
    const x = (value) => box.left + box.width * axes.x.share(value);
    const y = (value) => box.bottom - box.height * axes.y.share(value);
    return { box, x, y };
  }

  // Read out the point in view that is nearest the pointer. Returns whether it is over the axes.
  point({ clientX: left, clientY: top }) {
    const { box, x, y } = this.frame();
    const outside = Math.max(box.left - left, left - box.right, box.top - top, top - box.bottom);
    if (outside > 4) return false;
    const { along, beside, isDownward, isJoined } = this.output;
    const { number, places, rows, runs } = this.panel;
    const gap = (place) => {
      const at = along.coordinates[place];
      return Math.abs(isDownward ? y(at) - top : x(at) - left);
    };
    // Among separate points, several may share an x.
    const rise = (place) => {
      const rises = runs.map((run) => Math.abs(y(run.value(place)) - top));
      return Math.min(box.height, ...rises.filter(Number.isFinite));
    };
    const isScatter = !isJoined && along.numbers && !isDownward && !this.isContour;
    const byBoth = (place) => Math.hypot(gap(place), rise(place) % box.height);
    const byHeight = (row) => Math.abs(y(beside.coordinates[row]) - top);
    const place = nearest(places, isScatter ? byBoth : gap);
    readOut({ number, place, row: this.isContour ? nearest(rows, byHeight) : 0 }, top);
    return true;
  }

  // Move among the points in view as a key asks.
  step(event) {
    const { places, rows, axes } = this.panel;
    const far = Math.ceil(places.length / 10);
    const up = axes.y.planned.isReversed ? -1 : 1;
    const moves = {
      ArrowRight: 1,
      ArrowLeft: -1,
      ArrowUp: up,
      ArrowDown: -up,
      PageUp: far,
      PageDown: -far,
    };
    const move = { ...moves, Home: -Infinity, End: Infinity }[event.key];
    // Alt with an arrow is the browser's Back or Forward.
    if (move === undefined || event.altKey) return;
    event.preventDefault();
    const moved = (all, from) =>
      all[Math.max(0, Math.min(all.indexOf(from) + move, all.length - 1))];
    kept = this.start();
    if (this.isContour && ["ArrowUp", "ArrowDown"].includes(event.key)) {
      kept.row = moved(rows, kept.row);
    } else {
      kept.place = moved(places, kept.place);
    }
    readOut(kept);
  }

  // The lines of the readout.
  lines({ place, row }) {
    const { along } = this.output;
    const all = this.isContour ? [this.panel.runs[row]] : this.panel.runs;
    const runs = all.slice(0, MOST_LINES);
    const depth = depthText(runs, place);
    const lines = runs.map((run) => {
      const { name, units } = run.variable(place);
      const value = run.value(place);
      let text = data.flags[run.flag(place)];
      if (!Number.isNaN(value)) text = `${name} = ${amount(rounded(value), units)}, ${text}`;
      const which = [run.name, depth ? "" : depthText([run], place)].filter(Boolean).join(", ");
      const className = run.flag(place) === FLAG.caution ? "caution" : "";
      return element("div", { className }, which ? `${which}: ${text}` : text);
    });
    const reasons = new Set(runs.map((run) => run.reason(place)).filter(Boolean));
    const hints = [...reasons];
    if (all.length > MOST_LINES) hints.push("The table has the other curves.");
    const heading = [along.setting(along.order[place]), depth].filter(Boolean).join(", ");
    return [
      element("b", {}, heading),
      ...lines,
      ...hints.map((hint) => element("div", { className: "hint" }, hint)),
    ];
  }

  // Put the cursor on a point that is in view, and the readout beside it.
  show(point, pointerTop) {
    const { box, x, y } = this.frame();
    const { along, beside, isDownward } = this.output;
    const at = along.coordinates[point.place];
    const own = this.figure.getBoundingClientRect();
    const clip = (pixel, low, high) => Math.max(low, Math.min(pixel, high));
    if (!isDownward && clip(x(at), own.left, own.right) !== x(at)) {
      // The panel is wider than its window.
      if (point !== this.scrolledTo) this.plot.parentElement.scrollLeft += x(at) - own.left - 100;
      this.scrolledTo = point;
      return;
    }
    this.scrolledTo = point;
    const left = isDownward ? box.left : x(at);
    let top = box.top;
    if (this.isContour) top = y(beside.coordinates[point.row]);
    else if (isDownward) top = y(at);
    this.cursor.className = this.isContour ? "cursor point" : "cursor";
    Object.assign(this.cursor.style, {
      left: `${left - own.left}px`,
      top: `${top - own.top}px`,
      width: isDownward ? `${box.width}px` : "",
      height: isDownward || this.isContour ? "" : `${box.height}px`,
    });
    const readout = byId("readout");
    readout.replaceChildren(...this.lines(point));
    this.cursor.hidden = false;
    readout.hidden = false;
    const room = document.documentElement.clientWidth - readout.offsetWidth - 4;
    const besideCursor = left + 14 <= room ? left + 14 : left - 14 - readout.offsetWidth;
    // On a narrow screen it would cover the chart.
    const under = besideCursor < 0 ? box.bottom + 10 : (pointerTop ?? top);
    readout.style.left = `${scrollX + clip(besideCursor, 4, room)}px`;
    readout.style.top = `${scrollY + under + 14}px`;
  }
}

// The probe of each panel.
let probes = [];

// Read out this point, or none. One that is out of view waits until it is back.
function readOut(point, pointerTop) {
  reading = point;
  byId("readout").hidden = true;
  for (const { cursor } of probes) cursor.hidden = true;
  const probe = probes[point?.number];
  if (probe?.shows(point)) probe.show(point, pointerTop);
}

function dismissReadout() {
  kept = null;
  readOut(null);
}
