// Placing a label on each contour. Plotly's own would lie under the grey area, and on each other.

const LABEL_SIZE = 11;

// Where a contour crosses each cell that is not grey: its middle and its angle, in pixels, and how
// steep the values are there.
function crossingsOf(level, { left, top, z, gaps }) {
  const crossings = [];
  gaps.forEach((cells, i) =>
    cells.forEach((isGap, j) => {
      if (isGap) return;
      const values = [z[i][j], z[i][j + 1], z[i + 1][j + 1], z[i + 1][j]];
      if (level <= Math.min(...values) || level > Math.max(...values)) return;
      const xs = [left[j], left[j + 1], left[j + 1], left[j]];
      const ys = [top[i], top[i], top[i + 1], top[i + 1]];
      const ends = range(4).flatMap((from) => {
        const to = (from + 1) % 4;
        if (values[from] < level === values[to] < level) return [];
        const share = (level - values[from]) / (values[to] - values[from]);
        return [[xs, ys].map((at) => at[from] + share * (at[to] - at[from]))];
      });
      // Four ends are a saddle, where it is not plain which of them join.
      if (ends.length !== 2) return;
      const [[x0, y0], [x1, y1]] = ends;
      const angle = Math.atan((y1 - y0) / (x1 - x0));
      const across = (values[1] - values[0]) / (xs[1] - xs[0]);
      const steepness = Math.hypot(across, (values[3] - values[0]) / (ys[3] - ys[0]));
      if (Number.isNaN(angle)) return;
      // A coarse grid has long stretches in one cell.
      for (const share of [0.5, 0.25, 0.75]) {
        crossings.push({ x: x0 + share * (x1 - x0), y: y0 + share * (y1 - y0), angle, steepness });
      }
    }),
  );
  return crossings;
}

// The upright box around a text that lies along a contour, in pixels.
function boxAround({ x, y, angle }, text) {
  const [length, height] = [textWidth(text, LABEL_SIZE) + 6, LABEL_SIZE + 4];
  const [cos, sin] = [Math.cos(angle), Math.abs(Math.sin(angle))];
  return { x, y, width: length * cos + height * sin, height: length * sin + height * cos };
}

const boxesMeet = (a, b) =>
  2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;

// Whether a box reaches into a grey cell.
function meetsGap(box, { left, top, gaps }) {
  const cellsUnder = (edges, middle, length) =>
    range(edges.length - 1).filter((i) => {
      const [low, high] = extent([edges[i], edges[i + 1]]);
      return low < middle + length / 2 && middle - length / 2 < high;
    });
  const columns = cellsUnder(left, box.x, box.width);
  return cellsUnder(top, box.y, box.height).some((i) => columns.some((j) => gaps[i][j]));
}

// An annotation for each wanted level that has room for one, whole and inside the frame.
function contourLabels(wanted, grid, axes, area) {
  const left = grid.x.map((x) => axes.x.share(x) * area.width);
  const top = grid.y.map((y) => (1 - axes.y.share(y)) * area.height);
  const nodes = { ...grid, left, top };
  const isInside = (box) =>
    2 * Math.min(box.x, area.width - box.x) >= box.width &&
    2 * Math.min(box.y, area.height - box.y) >= box.height;
  const taken = [];
  const labels = [];
  for (const { value, text, colour } of wanted) {
    // Best is where the contours lie far apart, and towards the middle.
    const cost = ({ x, y, steepness }) =>
      steepness * (1 + 2 * Math.hypot(x / area.width - 0.5, y / area.height - 0.5));
    const free = crossingsOf(value, nodes)
      .sort((a, b) => cost(a) - cost(b))
      .map((crossing) => ({ ...crossing, ...boxAround(crossing, text) }))
      .filter((box) => isInside(box) && !taken.some((other) => boxesMeet(box, other)));
    const box = free.find((candidate) => !meetsGap(candidate, nodes)) ?? free[0];
    if (!box) continue;
    taken.push(box);
    labels.push({
      ...ON_PAPER,
      name: "contour",
      text: escaped(text),
      x: box.x / area.width,
      y: 1 - box.y / area.height,
      textangle: (box.angle * 180) / Math.PI,
      font: { size: LABEL_SIZE, color: colour },
    });
  }
  return labels;
}
