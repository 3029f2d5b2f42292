// Depth as a length, and the water table. They follow `wall_height` and `water_level` of the plan.

// The one finite value that a field has all along these runs, or null.
function onlyValue(field, runs) {
  if (!field || runs.length === 0) return null;
  const { along } = runs[0].output;
  const places = field.dims.includes(along.key) ? range(along.size) : [0];
  const first = runs[0].input(field, 0);
  const isSame = (run, place) => Math.abs(run.input(field, place) - first) <= 1e-9 * first;
  return runs.every((run) => places.every((place) => isSame(run, place))) ? first : null;
}

// A point's depth as a length, or NaN where its wall's height is not known.
function depthOf(run, place) {
  const { along, dimensions, heights } = run.output;
  if (!heights) return NaN;
  const index = along.key === "depth_ratio" ? along.order[place] : run.position.get("depth_ratio");
  const ratio = heights.ratio ?? dimensions.get("depth_ratio").numbers[index];
  return ratio * run.input(heights, place);
}

// "z = 2.4 m" if all these runs have that depth at a place, and otherwise nothing.
function depthText(runs, place) {
  const [first, ...others] = runs.map((run) => depthOf(run, place));
  if (!Number.isFinite(first) || others.some((depth) => depth !== first)) return "";
  return `z\xa0=\xa0${rounded(first)}\xa0${runs[0].output.heights.units}`.trimEnd();
}

// As `depthText`, for runs that keep one depth from end to end.
function steadyDepthText(runs) {
  const { along, heights } = state.output;
  const isSteady = along.key !== "depth_ratio" && onlyValue(heights, runs) !== null;
  return isSteady ? depthText(runs, 0) : "";
}

// The marks of a panel's water table: one for all its curves, or else one in each curve's colour.
function waterMarks({ waterLevels }, panel) {
  const mark = { letter: "y", label: "▽ water table", colour: data.colours.water };
  const common = onlyValue(waterLevels, panel.runs);
  if (common !== null) return [{ ...mark, value: common }];
  const marks = new Map();
  for (const { runs, style } of panel.curves) {
    const value = onlyValue(waterLevels, runs);
    const colour = marks.has(value) ? data.colours.water : style.colour;
    if (value !== null) marks.set(value, { ...mark, value, colour });
  }
  return [...marks.values()];
}

// The trace of a water table that changes along the x axis of contours, in a list of one or none.
function slopingWater({ along, waterLevels }, { runs }) {
  if (!waterLevels || onlyValue(waterLevels, runs) !== null) return [];
  const y = range(along.size).map((place) => runs[0].input(waterLevels, place));
  if (!y.some((level) => level <= 1)) return [];
  const line = { color: data.colours.water, width: 1.5, dash: "dash" };
  return [legendEntry("water table", { x: along.coordinates, y, line, zorder: 2 })];
}
