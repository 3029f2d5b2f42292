// Curves, profiles and bands, as Plotly's traces.

const LINE_WIDTH = 1.8;
// Markers are elements of the page, so the shading of a longer line goes without.
const MOST_SHADED_MARKERS = 60;
const CAUTION_SHADING = {
  line: { color: data.colours.caution, width: 9 },
  marker: { color: data.colours.caution, size: 13 },
};

// A planned style, as Plotly takes it. A curve without a marker still marks its lone points.
function traceStyle({ colour, dashes, marker }) {
  const dash = dashes.map((length) => `${LINE_WIDTH * length}px`).join(",") || "solid";
  const outline = { color: colour, width: 1.2 };
  return {
    line: { color: colour, width: LINE_WIDTH, dash },
    marker: { symbol: marker ?? "circle", size: 7, color: "white", line: outline },
  };
}

// A trace of values at these coordinates. Depth runs down the page.
function lineTrace(output, values, coordinates, properties) {
  const points = output.isDownward ? { x: values, y: coordinates } : { x: coordinates, y: values };
  return { ...points, mode: "lines", showlegend: false, connectgaps: false, ...properties };
}

// A run's values by place, with null for each that either axis cannot show.
function drawnValues(run, { axes }) {
  const { along, alongLetter, valueLetter } = run.output;
  return along.coordinates.map((coordinate, place) => {
    const value = run.value(place);
    return axes[valueLetter].admits(value) && axes[alongLetter].admits(coordinate) ? value : null;
  });
}

// A curve, and its markers: the planned ones, and one on each point that no line reaches.
function curveTraces(output, curve, values) {
  const { coordinates } = output.along;
  const style = traceStyle(curve.style);
  const name = escaped(curve.name || output.name);
  if (!output.isJoined) {
    return [lineTrace(output, values, coordinates, { name, mode: "markers", ...style })];
  }
  const planned = new Set(curve.style.marker ? curve.marked : []);
  const isDrawn = (place) => Number.isFinite(values[place]);
  const isAlone = (place) => !isDrawn(place - 1) && !isDrawn(place + 1);
  const marked = range(values.length).filter(
    (place) => isDrawn(place) && (planned.has(place) || isAlone(place)),
  );
  const atMarks = (numbers) => marked.map((place) => numbers[place]);
  return [
    lineTrace(output, values, coordinates, { name, ...style }),
    lineTrace(output, atMarks(values), atMarks(coordinates), { mode: "markers", ...style }),
  ];
}

// The amber shading under a curve's cautions, or null if it has none.
function cautionTrace(output, run, values) {
  const isCaution = values.map((_, place) => run.flag(place) === FLAG.caution);
  if (!isCaution.includes(true)) return null;
  // The limit lies somewhere between two points, so the shading reaches the next one.
  const isBeside = (place) => output.isJoined && (isCaution[place - 1] || isCaution[place + 1]);
  const shaded = values.map((value, place) => (isCaution[place] || isBeside(place) ? value : null));
  const mode = output.isJoined ? "lines+markers" : "markers";
  const isLong = output.isJoined && values.length > MOST_SHADED_MARKERS;
  const properties = { name: "caution", mode: isLong ? "lines" : mode, ...CAUTION_SHADING };
  return lineTrace(output, shaded, output.along.coordinates, properties);
}

// The tint of a band: a closed outline around each stretch in which both edges have values.
function bandTrace(output, low, high, colour) {
  const values = [];
  const coordinates = [];
  const follow = (edge, places) => {
    for (const place of places) {
      values.push(edge[place]);
      coordinates.push(output.along.coordinates[place]);
    }
  };
  let stretch = [];
  // One step past the end closes the last stretch.
  for (let place = 0; place <= low.length; place++) {
    if (Number.isFinite(low[place]) && Number.isFinite(high[place])) {
      stretch.push(place);
    } else if (stretch.length) {
      follow(low, stretch);
      follow(high, stretch.reverse());
      values.push(null);
      coordinates.push(null);
      stretch = [];
    }
  }
  const tint = { fill: "toself", fillcolor: colour, opacity: data.bandOpacity, line: { width: 0 } };
  return lineTrace(output, values, coordinates, tint);
}

function lineLegend(output, panel, hasCaution) {
  const withDepth = (label, [key, index]) => {
    const runs = panel.runs.filter((run) => run.position.get(key) === index);
    const depth = key === "depth_ratio" ? steadyDepthText(runs) : "";
    return depth ? `${label} (${depth})` : label;
  };
  const entries = panel.legend.map(({ label, style, entry }) =>
    legendEntry(withDepth(label, entry), {
      mode: style.marker ? "lines+markers" : "lines",
      visible: isHidden(entry) ? "legendonly" : true,
      meta: entryKey(entry),
      ...traceStyle(style),
    }),
  );
  if (output.band) {
    entries.push(legendEntry(output.band.label, { line: { color: "#d0d0d0", width: 10 } }));
  }
  if (hasCaution) entries.push(legendEntry("caution", CAUTION_SHADING));
  return entries;
}

// One panel's traces, its marks, and a remark if it is empty.
function lineFigure(output, panel) {
  const { along, band } = output;
  const middle = band ? output.beside.order.indexOf(band.middle) : 0;
  const shades = [];
  const lines = [];
  let hasValues = false;
  for (const curve of panel.curves) {
    const rows = curve.runs.map((run) => drawnValues(run, panel));
    hasValues ||= rows.some((row) => row.some(Number.isFinite));
    if (band) shades.push(bandTrace(output, rows[0], rows.at(-1), curve.style.colour));
    const thin = { ...traceStyle(curve.style).line, width: 0.8 };
    curve.runs.forEach((run, row) => {
      if (row === middle) return;
      const properties = { name: escaped(run.name), line: thin };
      lines.push(lineTrace(output, rows[row], along.coordinates, properties));
    });
    const caution = cautionTrace(output, curve.runs[middle], rows[middle]);
    if (caution) shades.push(caution);
    lines.push(...curveTraces(output, curve, rows[middle]));
  }
  const hasCaution = shades.some((shade) => shade.name === "caution");
  const marks = output.namedLevels[panel.series].map(({ value, label }) => ({
    letter: output.valueLetter,
    value,
    label,
    colour: data.colours.level,
  }));
  let remark = "";
  if (panel.curves.length === 0) remark = "every curve is hidden";
  else if (!hasValues) remark = "no value to draw";
  const traces = [...shades, ...lines, ...lineLegend(output, panel, hasCaution)];
  return { traces, marks, labels: [], remark };
}
