// The stored arrays, and the slice of them that the controls choose.

const data = JSON.parse(document.getElementById("data").textContent);
const FLAG = Object.fromEntries(data.flags.map((name, code) => [name, code]));
const ARRAY_OF_WIDTH = { 1: Uint8Array, 2: Uint16Array, 4: Float32Array, 8: Float64Array };

const byId = (id) => document.getElementById(id);
const range = (count) => Array.from({ length: count }, (_, index) => index);

// "thrust (kN/m)", or the name alone.
const withUnits = ({ name, units }) => (units ? `${name} (${units})` : name);

// A number to six digits, without the zeros that would end it.
const rounded = (number) => String(Number(number.toPrecision(6)));

// "30°", "5 m", or the number alone.
const amount = (number, units) => (units && units !== "°" ? `${number} ${units}` : number + units);

// The item whose distance is least.
function nearest(items, distance) {
  let best = items[0];
  let least = Infinity;
  for (const item of items) {
    const own = distance(item);
    if (own < least) {
      best = item;
      least = own;
    }
  }
  return best;
}

// A new element. Text goes in as text, never as markup.
function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// The array that `_packed` in contents.py stored.
async function unpacked({ width, deflated }) {
  const text = atob(deflated);
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = planes.length / width;
  const bytes = new Uint8Array(planes.length);
  for (let plane = 0; plane < width; plane++) {
    for (let i = 0; i < count; i++) bytes[i * width + plane] = planes[plane * count + i];
  }
  return new ARRAY_OF_WIDTH[width](bytes.buffer);
}

// One dimension's values. A place counts along the rising values, and an index along the stored
// ones: `order` has the index of each place.
class Dimension {
  static async load(stored) {
    const dimension = Object.assign(new Dimension(), stored, { order: range(stored.size) });
    if (stored.numbers) {
      const numbers = await unpacked(stored.numbers);
      dimension.numbers = numbers;
      const rank = (index) => (Number.isNaN(numbers[index]) ? Number.MAX_VALUE : numbers[index]);
      dimension.order.sort((a, b) => rank(a) - rank(b));
    }
    dimension.coordinates = dimension.order.map((index) => dimension.numbers?.[index] ?? index);
    return dimension;
  }

  // One value with its units, such as "30°".
  text(index) {
    const name = this.names?.[index] ?? amount(this.shortNumber(index), this.units);
    return this.points ? `${name} (${this.points[index]})` : name;
  }

  // A value of a long axis, with more digits only if its neighbours would read the same.
  shortNumber(index) {
    const number = this.numbers[index];
    const neighbours = [this.numbers[index - 1], this.numbers[index + 1]].filter(Number.isFinite);
    const isCrowded = neighbours.some((other) => rounded(other) === rounded(number));
    return isCrowded ? String(number) : rounded(number);
  }

  // One value with its name, such as "phi = 30°".
  setting(index) {
    return this.key === "model" ? this.text(index) : `${this.name} = ${this.text(index)}`;
  }
}

// An input that varies along some dimensions, or null if the result lacks it.
async function loadField(stored) {
  return stored && { ...stored, values: await unpacked(stored.values) };
}

// An output with its arrays unpacked. `along` is the dimension that its runs follow, and `beside`
// that of a band's quantiles or of the rows of contours.
async function loadOutput(stored, shared) {
  const dimensions = new Map([...shared, ["model", await Dimension.load(stored.series)]]);
  const strides = new Map();
  let stride = 1;
  for (const key of [...stored.dims].reverse()) {
    strides.set(key, stride);
    stride *= dimensions.get(key).size;
  }
  const [values, flags] = await Promise.all([stored.values, stored.flags].map(unpacked));
  const along = dimensions.get(stored.along.at(-1));
  const beside = stored.along.length > 1 ? dimensions.get(stored.along[0]) : null;
  const reasons = stored.reasons && (await unpacked(stored.reasons));
  const heights = await loadField(stored.heights);
  const waterLevels = await loadField(stored.waterLevels);
  const arrays = { values, flags, reasons, heights, waterLevels };
  return { ...stored, ...arrays, dimensions, strides, along, beside };
}

// A run of values along the x axis, at one index on every other dimension.
class Run {
  constructor(output, position, name) {
    Object.assign(this, { output, position, name, start: 0 });
    this.stride = output.strides.get(output.along.key);
    for (const [key, stride] of output.strides) this.start += stride * (position.get(key) ?? 0);
  }

  offset(place) {
    return this.start + this.stride * this.output.along.order[place];
  }

  value(place) {
    return this.output.values[this.offset(place)];
  }

  flag(place) {
    return this.output.flags[this.offset(place)];
  }

  // Why a point is flagged, or nothing where the result gives only its status.
  reason(place) {
    return data.reasons[this.output.reasons?.[this.offset(place)]] ?? "";
  }

  // A field's value at a point of this run.
  input(field, place) {
    const { along, dimensions } = this.output;
    let offset = 0;
    for (const key of field.dims) {
      const index = key === along.key ? along.order[place] : (this.position.get(key) ?? 0);
      offset = offset * dimensions.get(key).size + index;
    }
    return field.values[offset];
  }

  variable(place) {
    const { along, variables } = this.output;
    return variables[along.key === "model" ? place : (this.position.get("model") ?? 0)];
  }

  // The shortest text that gives the stored number back.
  exact(place) {
    const value = this.value(place);
    if (Number.isNaN(value)) return "";
    const digits = this.output.values instanceof Float32Array ? [6, 7, 8, 9] : [];
    const shorter = digits.map((count) => +value.toPrecision(count));
    return String(shorter.find((number) => Math.fround(number) === value) ?? value);
  }
}

// What the reader has chosen. The address holds all of it.
const state = {
  output: null,
  // The index on each dimension that has a control. It is kept from one output to the next.
  chosen: new Map(),
  isLog: false,
  // Whether the axis of values fits this slice alone, and not every slice.
  isFitted: false,
  // The entries of the legend whose curves are hidden, as `entryKey` names them.
  hidden: new Set(),
  // By a panel's number: the low and the high end of each axis that is zoomed, by its letter.
  zooms: new Map(),
};

const entryKey = ([key, index]) => `${index} ${key}`;
const isHidden = (entry) => state.hidden.has(entryKey(entry));

// The dimension and the index of each entry that an output's legends have.
function legendEntries(output) {
  const entries = output.panels.flatMap((panel) => panel.legend.map(({ entry }) => entry));
  return [...new Map(entries.map((entry) => [entryKey(entry), entry])).values()];
}

// Each panel's visible curves. A curve is one run, or a run for each quantile or row of contours.
function sliceOf(output) {
  const chosen = output.controls.map((key) => [key, state.chosen.get(key)]);
  const { dimensions, beside } = output;
  const settingOf = (key, index) => dimensions.get(key).setting(index);
  const nameOf = (position) => position.map(([key, index]) => settingOf(key, index)).join(", ");
  const rows = beside ? beside.order.map((index) => [[beside.key, index]]) : [[]];
  return output.panels.map((panel, number) => {
    const base = [...chosen, ...panel.cut.map(([key, indices]) => [key, indices[0]])];
    const visible = panel.curves.filter((curve) => !curve.position.some(isHidden));
    const curves = visible.map((curve) => {
      const runs = rows.map((row) => {
        const own = [...curve.position, ...row];
        return new Run(output, new Map([...base, ...own]), nameOf(own));
      });
      return { ...curve, runs, name: nameOf(curve.position) };
    });
    const settings = panel.cut.map(([key, indices]) =>
      indices.map((index) => settingOf(key, index)).join(" and "),
    );
    const runs = curves.flatMap((curve) => curve.runs);
    const series = new Map(base).get("model") ?? 0;
    return { number, heading: settings.join(", "), legend: panel.legend, series, curves, runs };
  });
}
