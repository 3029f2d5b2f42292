// One panel as Plotly's figure: its axes, marks, legend and frame.

const TEXT_SIZE = 13;
const TITLE_SIZE = 14;
const LEAST_NAME_SIZE = 8;
// In pixels: what the ticks and the title of an axis take, and the least width of a panel.
const AXIS_ROOM = 70;
const LEAST_PANEL_WIDTH = 260;
const NARROW_WIDTH = 400;
// An annotation that is placed by shares of the axes.
const ON_PAPER = {
  xref: "paper",
  yref: "paper",
  xanchor: "center",
  yanchor: "middle",
  showarrow: false,
  bgcolor: "white",
  borderpad: 0,
  borderwidth: 0,
};

// How many of an output's panels stand side by side in this width.
function panelsAcross(output, width) {
  return Math.max(1, Math.min(output.across, Math.floor(width / LEAST_PANEL_WIDTH)));
}

// The width in which every name under a panel can be read.
function widthForNames({ axes }) {
  const count = axes.x.ticks?.length ?? 0;
  return count ? AXIS_ROOM + 20 + count * (LEAST_NAME_SIZE + 2) : 0;
}

// An axis with this title, as Plotly takes it. Its numbers may be multiplied by a factor.
function axisLayout(axis, title, factor = 1) {
  const ends = axis.span.map((end) => (axis.isLog ? Math.log10(end * factor) : end * factor));
  return {
    title: { text: title, standoff: 8, font: { size: TITLE_SIZE } },
    type: axis.isLog ? "log" : "linear",
    range: axis.planned.isReversed ? ends.reverse() : ends,
    autorange: false,
    gridcolor: "#c8c8c8",
    minor: { showgrid: true, gridcolor: "#ececec" },
    tickformat: axis.isLog ? "~r" : "",
    // Never "8k", which an engineer reads as kips.
    exponentformat: "power",
    minexponent: 5,
    zeroline: false,
    automargin: true,
  };
}

// The ticks of an axis of names, of this length. They slant or stand upright where they must.
function namedTicks(axis, length) {
  const ticks = axis.planned.ticks.filter(([place]) => axis.shows(place));
  const room = length / Math.max(ticks.length, 1);
  const size = Math.min(TEXT_SIZE, room - 1.5);
  const longest = extent([0, ...ticks.map(([, text]) => textWidth(text, size))])[1];
  let angle = -90;
  if (longest + 8 < room) angle = 0;
  else if (room > 2 * size && length > 3 * longest) angle = -40;
  const layout = {
    tickvals: ticks.map(([place]) => place),
    ticktext: ticks.map(([, text]) => escaped(text)),
    tickfont: { size: Math.max(size, 1) },
    ticklabeloverflow: "allow",
    tickangle: angle,
    minor: {},
  };
  return { layout, height: longest * Math.sin((-angle * Math.PI) / 180) };
}

// What the axis "x" or "y" shows. The user's own label replaces all of it.
function describedAxis(output, panel, letter) {
  const own = output.axisTitles[letter];
  if (own !== null) return { words: own, symbol: "", units: "" };
  if (letter === output.valueLetter) return output.valueTitles[panel.series];
  return letter === output.alongLetter ? output.along : output.beside;
}

// A trace without points, which only the legend shows. Its name is folded once the width is known.
function legendEntry(label, properties) {
  return { x: [null], y: [null], mode: "lines", showlegend: true, name: label, ...properties };
}

// Fold the legend's names to a width, and return about how high it will be.
function foldLegend(traces, width) {
  const entries = traces.filter((trace) => trace.showlegend);
  const room = width - 2 * AXIS_ROOM;
  const widest = Math.max(0, ...entries.map(({ name }) => textWidth(name, TEXT_SIZE)));
  for (const entry of entries) entry.name = foldedMarkup(entry.name, room, TEXT_SIZE);
  const lines = entries.flatMap(({ name }) => name.split("<br>")).length;
  const columns = Math.max(1, Math.floor((width - AXIS_ROOM) / (widest + 60)));
  return 20 * Math.ceil(lines / columns);
}

// A named level or a water table: its line across the panel, and its label.
function markOf({ letter, value, label, colour }, axes, area) {
  const other = letter === "x" ? "y" : "x";
  const share = axes[letter].share(value);
  const ends = { [`${letter}0`]: share, [`${letter}1`]: share, [`${other}0`]: 0, [`${other}1`]: 1 };
  const line = { color: colour, width: 1.5, dash: "dash" };
  const shape = { type: "line", xref: "paper", yref: "paper", name: label, ...ends, line };
  const sides = { x: share > 0.5 ? "right" : "left", y: share > 0.9 ? "top" : "bottom" };
  const room = letter === "x" ? Math.max(share, 1 - share) * area.width : area.width;
  const annotation = {
    ...ON_PAPER,
    text: foldedMarkup(label, room - 10, 12),
    font: { size: 12, color: colour },
    bgcolor: "rgba(255, 255, 255, 0.8)",
    borderpad: 2,
    [letter]: share,
    [other]: 0.99,
    xanchor: letter === "x" ? sides.x : "right",
    yanchor: letter === "y" ? sides.y : "top",
  };
  return { shape, annotation };
}

// The second scale of a panel whose walls all have this height, and the trace that makes it show.
function depthScale({ heights }, axes, height) {
  const title = axisTitle({ words: "Depth", symbol: "z", units: heights.units }, 200, TITLE_SIZE);
  const scale = {
    ...axisLayout(axes.y, title, height),
    overlaying: "y",
    side: "right",
    // Round lengths, and not those at the ticks of the other scale.
    tickmode: "auto",
    ticks: "outside",
    showgrid: false,
    minor: {},
  };
  const trace = { x: [null], y: [null], showlegend: false, yaxis: "y2" };
  return { layout: { yaxis2: scale }, trace };
}

// Give an axis smaller lettering, closer to the frame.
function narrowAxis(axis) {
  Object.assign(axis, { tickfont: { size: 10 }, ticks: "" });
  Object.assign(axis.title, { standoff: 2, font: { size: 12 } });
}

// A panel of this width in pixels, as Plotly's data and layout.
function figureOf(output, panel, width) {
  const { axes } = panel;
  const wallHeight = axes.y.planned.isReversed && onlyValue(output.heights, panel.runs);
  const plotHeight = Math.min(Math.max(0.7 * width, 360), 510);
  const sideRoom = wallHeight ? 2 * AXIS_ROOM : AXIS_ROOM + 12;
  const area = { width: width - sideRoom, height: plotHeight - AXIS_ROOM - 20 };
  const drawn = (output.kind === "contour" ? contourFigure : lineFigure)(output, panel, area);
  const { traces, labels, remark } = drawn;

  const layout = {};
  let height = plotHeight + foldLegend(traces, width);
  for (const [letter, length] of Object.entries({ x: area.width, y: area.height })) {
    const title = axisTitle(describedAxis(output, panel, letter), length, TITLE_SIZE);
    const axis = axisLayout(axes[letter], title);
    if (axes[letter].planned.ticks?.length) {
      const ticks = namedTicks(axes[letter], length);
      Object.assign(axis, ticks.layout, letter === "y" ? { tickangle: 0 } : {});
      if (letter === "x") height += ticks.height;
    }
    if (letter === "x") height += 18 * (title.split("<br>").length - 1);
    if (letter === output.valueLetter && remark) axis.showticklabels = false;
    layout[`${letter}axis`] = axis;
  }
  if (wallHeight) {
    const scale = depthScale(output, axes, wallHeight);
    Object.assign(layout, scale.layout);
    traces.push(scale.trace);
    // Two scales would leave a phone little room for the curves.
    if (width < NARROW_WIDTH) [layout.yaxis, layout.yaxis2].forEach(narrowAxis);
  }

  const marks = [...drawn.marks, ...waterMarks(output, panel)]
    .filter(({ letter, value }) => axes[letter].shows(value))
    .map((mark) => markOf(mark, axes, area));
  const frame = { type: "rect", xref: "paper", yref: "paper", x0: 0, x1: 1, y0: 0, y1: 1 };
  const remarks = remark ? [{ ...ON_PAPER, text: remark, x: 0.5, y: 0.5 }] : [];
  Object.assign(layout, {
    width,
    height: Math.round(height),
    shapes: [{ ...frame, line: { width: 1, color: "#444" } }, ...marks.map((x) => x.shape)],
    annotations: [...remarks, ...labels, ...marks.map((x) => x.annotation)],
    margin: { l: 36, r: 12, t: 28, b: 40 },
    font: { family: FONT_FAMILY, size: TEXT_SIZE, color: "#1a1a1a" },
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 0, yref: "container", yanchor: "bottom", itemwidth: 40 },
    hovermode: false,
    // On a touch screen, a drag must scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
  });
  // A legend that scrolls would lose entries in a picture and on paper.
  layout.legend.maxheight = layout.height;
  return { data: traces, layout };
}
