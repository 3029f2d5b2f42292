// The slice in view as a table, on the screen and on paper.

const PAGE_SIZE = { rows: 125, columns: 24 };
const MARKS = { [FLAG.caution]: "*", [FLAG.self_supporting]: " s" };
// Some hundreds of pages.
const MOST_PRINTED_CELLS = 100_000;
// In pixels, as page.css has them: the printed type, and the padding on both sides of a cell.
const PRINTED_SIZE = 11;
const PRINTED_PADDING = 12;
const tableStart = { rows: 0, columns: 0 };

// A value with the mark of its status, or the status alone where there is no value.
function cellText(run, place) {
  const value = run.value(place);
  const flag = run.flag(place);
  if (run.output.showsStatus) return data.flags[flag];
  if (Number.isNaN(value)) return flag === FLAG.ok ? "-" : data.flags[flag];
  const digits = Math.abs(value) >= 1e5 ? value.toFixed(0) : value.toPrecision(6);
  return digits + (MARKS[flag] ?? "");
}

function cellOf({ panel, run }, place) {
  const cell = element("td", { title: run.exact(place) }, cellText(run, place));
  cell.classList.toggle("caution", run.flag(place) === FLAG.caution);
  cell.classList.toggle("beyond", !isInView(panel, run, place));
  return cell;
}

// The positions on this page of the table. Buttons turn the pages, if there are several.
function pageOf(what, count, redraw) {
  const size = PAGE_SIZE[what];
  if (tableStart[what] >= count) tableStart[what] = 0;
  const start = tableStart[what];
  const stop = Math.min(start + size, count);
  const pager = byId(`pager-${what}`) ?? byId("pagers").appendChild(newPager(what));
  const [earlier, label, later] = pager.children;
  const turn = (to) => () => {
    if (to >= 0 && to < count) tableStart[what] = to;
    redraw();
  };
  pager.hidden = count <= size;
  label.textContent = ` ${what} ${start + 1} to ${stop} of ${count} `;
  earlier.onclick = turn(start - size);
  later.onclick = turn(stop);
  return range(stop - start).map((number) => start + number);
}

function newPager(what) {
  const button = (sign, word) =>
    element("button", { type: "button", ariaLabel: `${word} ${what}` }, sign);
  const parts = [button("‹", "Earlier"), element("span"), button("›", "Later")];
  return element("span", { id: `pager-${what}` }, ...parts);
}

// The places that are a table's rows, and its columns: each run in view, with its title.
function tableParts(output, panels) {
  const listed = new Set(panels.flatMap((panel) => listedPlaces(output, panel)));
  const columns = panels.flatMap((panel) =>
    panel.rows.map((row) => {
      const run = panel.runs[row];
      const own = output.along.key === "model" ? "value" : withUnits(run.variable(0));
      const settings = [panel.heading, run.name, steadyDepthText([run])].filter(Boolean).join("; ");
      const title = [settings.replaceAll(" = ", "\xa0=\xa0"), own].filter(Boolean);
      return { panel, run, title };
    }),
  );
  return { places: [...listed].sort((a, b) => a - b), columns };
}

// A row's label. Depth is given as a length too, where every column has the same.
function rowTitle({ along }, columns, place) {
  const runs = along.key === "depth_ratio" ? columns.map(({ run }) => run) : [];
  const depth = depthText(runs, place);
  return along.text(along.order[place]) + (depth ? ` (${depth})` : "");
}

// The head and the body of a table of these rows and columns. Each `width` is in pixels.
function tableSections(output, places, columns, labelWidth) {
  const heading = (scope, lines, width) => {
    const parts = lines.flatMap((line) => [element("br"), line]).slice(1);
    const box = element("span", {}, ...parts);
    if (width) Object.assign(box.style, { width: `${width}px`, maxWidth: "none" });
    return element("th", { scope }, box);
  };
  const titles = columns.map(({ title, width }) => heading("col", title, width));
  const rows = places.map((place) => {
    const title = heading("row", [rowTitle(output, columns, place)], labelWidth);
    return element("tr", {}, title, ...columns.map((column) => cellOf(column, place)));
  });
  const header = element("tr", {}, heading("col", [output.along.name], labelWidth), ...titles);
  const body = element("tbody");
  for (const row of rows) body.append(row);
  return [element("thead", {}, header), body];
}

// Fill the table on the screen: a row for each place, and a column for each run.
function showTable(output, panels) {
  const { places, columns } = tableParts(output, panels);
  const redraw = () => showTable(output, panels);
  const onPage = (what, all) => pageOf(what, all.length, redraw).map((number) => all[number]);
  const sections = tableSections(output, onPage("rows", places), onPage("columns", columns));
  byId("table").replaceChildren(...sections);
}

// The whole table for paper of this width: as many tables as it takes, each with the rows' labels.
function printedTables(output, panels, paperWidth) {
  const { places, columns } = tableParts(output, panels);
  const count = places.length * columns.length;
  if (count > MOST_PRINTED_CELLS) {
    const advice = "are too many to print. Zoom in, or save them as a CSV file.";
    return [element("p", {}, `These ${counted(count)} values ${advice}`)];
  }
  // Bold type is the widest, and its zero is as wide as any digit.
  const widest = (texts) => {
    const shapes = new Set(texts.map((text) => text.replace(/\d/g, "0")));
    return Math.ceil(extent([...shapes].map((text) => textWidth(text, PRINTED_SIZE, "bold")))[1]);
  };
  const labels = [output.along.name, ...places.map((place) => rowTitle(output, columns, place))];
  const labelWidth = Math.min(widest(labels) + 1, paperWidth / 3);
  const groups = [];
  let room = 0;
  for (const column of columns) {
    const words = column.title.flatMap((line) => line.split(" "));
    const cells = places.map((place) => cellText(column.run, place));
    const width = Math.max(Math.min(widest(words), paperWidth / 5), widest(cells)) + 1;
    if (width + PRINTED_PADDING > room) {
      groups.push([]);
      room = paperWidth - labelWidth - PRINTED_PADDING;
    }
    groups.at(-1).push({ ...column, width });
    room -= width + PRINTED_PADDING;
  }
  return groups.map((group, number) => {
    const part = groups.length > 1 ? ` (part ${number + 1} of ${groups.length})` : "";
    const caption = element("caption", {}, sliceName(output) + part);
    return element("table", {}, caption, ...tableSections(output, places, group, labelWidth));
  });
}
