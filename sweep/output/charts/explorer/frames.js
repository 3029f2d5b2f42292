// The ends of each panel's axes, and which of its points are in view between them.

// Slices on these differ in kind, and not in degree, so each has a range of values of its own.
const NEVER_HELD = ["side", "model"];
// A point this close to an end, as a share of the axis, is in view.
const ROUNDING_SHARE = 1e-7;

// One axis of a panel.
class Axis {
  constructor(planned, span, isLog, zoom) {
    Object.assign(this, { planned, span: zoom ?? span, isLog, isZoomed: Boolean(zoom) });
  }

  // Whether the scale has a place for this number.
  admits(number) {
    return Number.isFinite(number) && (number > 0 || !this.isLog);
  }

  // How far a number lies from the left or the bottom, as a share of the axis.
  share(number) {
    const scaled = this.isLog ? Math.log10 : Number;
    const [low, high] = this.span.map(scaled);
    const share = (scaled(number) - low) / (high - low);
    return this.planned.isReversed ? 1 - share : share;
  }

  // Whether a number lies between the ends.
  shows(number) {
    return this.admits(number) && Math.abs(this.share(number) - 0.5) <= 0.5 + ROUNDING_SHARE;
  }
}

// Whether an output's axis "x" or "y" is logarithmic at present.
function isLogAxis(output, letter) {
  if (letter === output.valueLetter) return state.isLog;
  const dimension = letter === output.alongLetter ? output.along : output.beside;
  return Boolean(dimension.numbers) && output.log.includes(letter);
}

// The controls that leave the axis of values as it is, so that a halved value looks halved.
function heldControls(output) {
  if (output.kind === "contour" || output.showsStatus) return [];
  return output.controls.filter((key) => !NEVER_HELD.includes(key));
}

// The extents that took a pass through every slice, by what they depend on.
const heldExtents = new Map();

// The least and the greatest value that a panel draws, wherever the `held` controls stand.
function valueExtent(output, { runs }, held) {
  const strides = held.map((key) => output.strides.get(key));
  const shift = held.reduce((sum, key, i) => sum + strides[i] * state.chosen.get(key), 0);
  const starts = runs.map((run) => run.start - shift);
  const memo = JSON.stringify([output.key, state.isLog, starts]);
  if (held.length && heldExtents.has(memo)) return heldExtents.get(memo);

  const keys = [...held, output.along.key];
  const floor = state.isLog ? 0 : -Infinity;
  let low = Infinity;
  let high = -Infinity;
  const visit = (start, depth) => {
    if (depth < keys.length) {
      const stride = output.strides.get(keys[depth]);
      const { size } = output.dimensions.get(keys[depth]);
      for (let index = 0; index < size; index++) visit(start + index * stride, depth + 1);
    } else if (floor < output.values[start] && output.values[start] < Infinity) {
      low = Math.min(low, output.values[start]);
      high = Math.max(high, output.values[start]);
    }
  };
  for (const start of starts) visit(start, 0);
  const found = low <= high ? [low, high] : [];
  if (held.length) heldExtents.set(memo, found);
  return found;
}

// The panels that have one scale with this one on an axis, itself included.
function panelsSharing(output, panels, panel, letter) {
  if (!output.shared.includes(letter)) return [panel];
  const unitsOf = ({ series }) => output.variables[series].units;
  return panels.filter((x) => letter !== output.valueLetter || unitsOf(x) === unitsOf(panel));
}

// The panels of the present slice. Each has its `axes`, and the `places` and `rows` in view.
function framedSlice(output) {
  const panels = sliceOf(output);
  const { along, beside, alongLetter, valueLetter } = output;
  const held = state.isFitted ? [] : heldControls(output);
  const drawn = panels.map((panel) => {
    if (!valueLetter) return [];
    const levels = output.namedLevels[panel.series].map(({ value }) => value);
    return [...valueExtent(output, panel, held), ...levels];
  });
  const numbersOn = (panel, letter) => {
    if (letter === valueLetter) {
      return panelsSharing(output, panels, panel, letter).flatMap(({ number }) => drawn[number]);
    }
    // The axis spans the points without a value too, so that the pointer can ask about them.
    return (letter === alongLetter ? along : beside).coordinates.filter(Number.isFinite);
  };
  return panels.map((panel) => {
    const axes = {};
    for (const letter of "xy") {
      const isLog = isLogAxis(output, letter);
      const span = axisSpan(output.axes[letter], numbersOn(panel, letter), isLog);
      const zoom = state.zooms.get(panel.number)?.[letter];
      axes[letter] = new Axis(output.axes[letter], span, isLog, zoom);
    }
    const inView = ({ size, coordinates }, axis) =>
      range(size).filter((place) => axis.shows(coordinates[place]));
    const places = inView(along, axes[alongLetter]);
    const rows = valueLetter ? range(panel.runs.length) : inView(beside, axes.y);
    return { ...panel, axes, places, rows };
  });
}

// Whether a point is in view. One without a value is, wherever its place is.
function isInView(panel, run, place) {
  const { along, alongLetter, valueLetter } = run.output;
  if (!panel.axes[alongLetter].shows(along.coordinates[place])) return false;
  const value = run.value(place);
  return !valueLetter || !Number.isFinite(value) || panel.axes[valueLetter].shows(value);
}

// The places that the table lists for a panel: those in view, and any that no zoom could reach.
function listedPlaces({ along, alongLetter }, { axes }) {
  const axis = axes[alongLetter];
  const isListed = (number) => axis.shows(number) || !(axis.admits(number) || axis.isZoomed);
  return range(along.size).filter((place) => isListed(along.coordinates[place]));
}
