// Contours, as Plotly's traces.

// A finer grid is contoured on every so many of its points. The pointer and the table have all.
const MOST_NODES = 121;

// The places along a dimension that belong to a cell in view.
function placesOfCells({ size, coordinates }, axis) {
  const [low, high] = axis.span;
  const startsCell = (place) =>
    axis.admits(coordinates[place]) && coordinates[place] < high && coordinates[place + 1] > low;
  return range(size).filter((place) => startsCell(place) || startsCell(place - 1));
}

// Those of these places that are contoured.
function thinned(places) {
  if (places.length <= MOST_NODES) return places;
  const stride = (places.length - 1) / (MOST_NODES - 1);
  return range(MOST_NODES).map((number) => places[Math.round(number * stride)]);
}

// Plotly takes only evenly spaced levels, so each such stretch is a trace.
function evenStretches(levels) {
  const stretches = [];
  for (const level of levels) {
    const last = stretches.at(-1);
    const step = last && level - last.end;
    if (last && (last.start === last.end || Math.abs(step - last.size) < 1e-9 * step)) {
      Object.assign(last, { end: level, size: step });
    } else {
      stretches.push({ start: level, end: level, size: Math.abs(level) || 1 });
    }
  }
  return stretches;
}

// The finite values of the cells in view, and whether any of their points has none.
function valuesInView(output, { runs, axes }) {
  const rows = placesOfCells(output.beside, axes.y);
  const columns = placesOfCells(output.along, axes.x);
  const known = [];
  for (const row of rows) {
    for (const place of columns) {
      const value = runs[row].value(place);
      if (Number.isFinite(value)) known.push(value);
    }
  }
  return { known, hasGaps: known.length < rows.length * columns.length };
}

// For each cell between the contoured nodes, 1 if the test holds at any of its points, or null.
function cellsWhere(runs, rows, columns, test) {
  const inCell = (i, j) => {
    for (let row = rows[i]; row <= rows[i + 1]; row++) {
      for (let place = columns[j]; place <= columns[j + 1]; place++) {
        if (test(runs[row], place)) return 1;
      }
    }
    return null;
  };
  return range(rows.length - 1).map((i) => range(columns.length - 1).map((j) => inCell(i, j)));
}

const isUnsolved = (run, place) => !Number.isFinite(run.value(place));

const SHADED_CELLS = [
  {
    name: "caution",
    color: data.colours.caution,
    zorder: 0,
    test: (run, place) => run.flag(place) === FLAG.caution,
  },
  // Grey covers the contours in a cell with any point unsolved, so none is interpolated across it.
  {
    name: "no solution",
    color: data.colours.unsolved,
    zorder: 1,
    test: isUnsolved,
  },
];

// The traces of these levels on a grid of nodes.
function contourTraces(grid, levels, line) {
  return evenStretches(levels).map((stretch) => ({
    type: "contour",
    ...grid,
    line: { ...line, smoothing: 0 },
    connectgaps: false,
    autocontour: false,
    showscale: false,
    showlegend: false,
    contours: { ...stretch, coloring: "none" },
  }));
}

// A panel's levels. With them come a remark if it has none, and a caveat if their steps widen.
function levelsOf(output, panel) {
  const { known, hasGaps } = valuesInView(output, panel);
  const none = { levels: [], remark: "", caveat: "" };
  if (known.length === 0) return { ...none, remark: "no value to draw" };
  if (isFlat(known)) return { ...none, remark: `${rounded(known[0])} throughout` };
  if (output.levels.length) return { ...none, levels: output.levels };
  const { levels, widerAbove } = contourLevels(known, hasGaps, state.isLog);
  if (widerAbove === null) return { ...none, levels };
  const highest = Number(extent(known)[1].toPrecision(3));
  const caveat = `steps widen above ${rounded(widerAbove)}, and values reach ${highest}`;
  return { ...none, levels, caveat };
}

// One panel's traces and labels, and a remark if it has no contours. `area` is in pixels.
function contourFigure(output, panel, area) {
  const { along, beside } = output;
  const { runs, axes } = panel;
  const columns = thinned(placesOfCells(along, axes.x));
  const rows = thinned(placesOfCells(beside, axes.y));
  const x = columns.map((place) => along.coordinates[place]);
  const y = rows.map((place) => beside.coordinates[place]);
  const finite = (value) => (Number.isFinite(value) ? value : null);
  const z = rows.map((row) => columns.map((place) => finite(runs[row].value(place))));
  const grid = { x, y, z };

  const { levels, remark, caveat } = levelsOf(output, panel);
  if (x.length < 2 || y.length < 2) return { traces: [], marks: [], labels: [], remark };
  const named = output.namedLevels[panel.series];
  const plain = levels.filter((level) => !named.some(({ value }) => value === level));
  const line = { color: data.colours.contour, width: 1.3 };
  const traces = contourTraces(grid, plain, line);
  const variable = runs[0].variable(0);
  const entries = [legendEntry(`${variable.words}, ${withUnits(variable)}`, { line })];
  if (caveat) entries.push(legendEntry(caveat, { line: { width: 0 } }));
  const namedLine = { color: data.colours.level, width: 2.2 };
  for (const { value, label } of named) {
    traces.push(...contourTraces(grid, [value], namedLine));
    entries.push(legendEntry(label, { line: namedLine }));
  }

  for (const { name, color, zorder, test } of SHADED_CELLS) {
    const cells = cellsWhere(runs, rows, columns, test);
    if (cells.flat().includes(1)) {
      const colorscale = [0, 1].map((end) => [end, color]);
      traces.push({ type: "heatmap", name, x, y, z: cells, colorscale, zorder, showscale: false });
      entries.push(legendEntry(name, { line: { color, width: 10 } }));
    }
  }

  const wanted = [
    ...named.map(({ value, label }) => ({ value, text: label, colour: namedLine.color })),
    ...plain.map((value) => ({ value, text: rounded(value), colour: line.color })),
  ];
  const gaps = cellsWhere(runs, rows, columns, isUnsolved);
  const labels = contourLabels(wanted, { ...grid, gaps }, axes, area);
  traces.push(...entries, ...slopingWater(output, panel));
  return { traces, marks: [], labels, remark };
}
