// The slice in view as a file: a CSV table, or a picture. Each names its slice.

const PICTURE_WIDTH = 1000;
const PICTURE_MARGIN = 16;
// Browsers give up on a canvas with a longer side.
const MOST_PIXELS = 16_000;
// File systems take 255.
const MOST_NAME_BYTES = 200;

// Text as a CSV cell. A spreadsheet would run one that starts like a formula.
function csvText(text) {
  const safe = /^\s*[=+\-@]/.test(text) ? `'${text}` : text;
  return /[",]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

// A product of two numbers without the noise of its last digits, or nothing for NaN.
const finiteText = (number) => (Number.isFinite(number) ? String(+number.toPrecision(15)) : "");

// One point a row. The title, the slice, the notes and the units are in the first row's notes.
function csvOf(output, panels) {
  const { along, variables } = output;
  const dimensions = output.dims
    .map((key) => output.dimensions.get(key))
    .filter(({ key, size }) => key !== "model" || size > 1);
  const levelOf = (dimension, index) => {
    const level = dimension.numbers
      ? String(dimension.numbers[index])
      : csvText(dimension.names[index]);
    return dimension.points ? `${level},${csvText(dimension.points[index])}` : level;
  };
  const titles = dimensions.flatMap(({ name, points }) => (points ? [name, "point"] : [name]));
  const valueTitle = variables.every(({ name }) => name === output.name) ? output.name : "value";
  const units = [...dimensions, ...variables]
    .filter((x) => x.units)
    .map((x) => `${x.name}: ${x.units}`);
  let notes = [
    `Title: ${data.title}.`,
    `Slice: ${sliceName(output)}.`,
    ...(ownInputs(output) ? [`Inputs: ${ownInputs(output)}.`] : []),
    output.shows,
    ...framingWords(output, panels),
    ...output.allNotes,
    `Units: ${[...new Set(units)].join("; ") || "none"}.`,
  ];
  titles.push(output.showsStatus ? "code" : valueTitle, "status", "notes");
  if (output.heights) titles.push(withUnits({ name: "z", units: output.heights.units }));
  const lines = [titles.map(csvText).join(",")];
  for (const panel of panels) {
    const places = listedPlaces(output, panel);
    for (const run of panel.rows.map((row) => panel.runs[row])) {
      for (const place of places) {
        const levels = dimensions.map((x) =>
          levelOf(x, x === along ? along.order[place] : (run.position.get(x.key) ?? 0)),
        );
        const cells = [...levels, run.exact(place), data.flags[run.flag(place)]];
        cells.push(csvText(notes.filter(Boolean).join(" ")));
        if (output.heights) cells.push(finiteText(depthOf(run, place)));
        lines.push(cells.join(","));
        notes = [];
      }
    }
  }
  // Excel needs the byte-order mark to read UTF-8.
  return `\ufeff${lines.join("\n")}\n`;
}

// A file's name without its ending, such as "K_side=passive_kh=0.2". Any system can store it.
function fileStem(output, panels) {
  const parts = [output.name, ...output.enveloped.map((name) => `worst ${name}`)];
  parts.push(...sliceSettings(output), ownInputs(output));
  if (framingWords(output, panels).length) parts.push("part");
  const whole = parts
    .join(" ")
    .replace(/\s=\s/g, "=")
    .replace(/(\d)\/(\d)/g, "$1over$2")
    .replace(/[^\p{L}\p{M}\p{N}=.+-]+/gu, "_")
    .replace(/^[_.-]+|[_.]+$/g, "");
  const bytes = new TextEncoder().encode(whole);
  if (bytes.length <= MOST_NAME_BYTES) return whole || "slice";
  // A checksum tells apart the slices that differ only in what is cut off.
  const checksum = bytes.reduce((sum, byte) => (Math.imul(sum, 31) + byte) >>> 0, 0);
  const start = new TextDecoder().decode(bytes.slice(0, MOST_NAME_BYTES), { stream: true });
  return `${start}_${checksum.toString(36)}`;
}

function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function saveCsv(output, panels) {
  const blob = new Blob([csvOf(output, panels)], { type: "text/csv" });
  download(blob, `${fileStem(output, panels)}.csv`);
}

// A new element of a picture. Text goes in as text, never as markup.
function svgElement(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// Add paragraphs to a picture, in a box with this top, left and width. Returns their bottom.
function addText(picture, paragraphs, { top, left, width }, size, weight = "normal") {
  const lines = paragraphs.filter(Boolean).flatMap((text) => foldedTo(text, width, size, weight));
  const font = { "font-family": FONT_FAMILY, "font-size": size, "font-weight": weight };
  lines.forEach((line, number) => {
    const y = top + size * (1.4 * number + 1);
    picture.append(svgElement("text", { x: left, y, fill: "#1a1a1a", ...font }, line));
  });
  return top + 1.4 * size * lines.length;
}

// Add a panel to a picture, as wide as its box. Returns its bottom.
async function addPanel(picture, output, panel, { top, left, width }) {
  const figure = figureOf(output, panel, width);
  const { height } = figure.layout;
  const text = await Plotly.toImage(figure, { format: "svg", width, height, imageDataOnly: true });
  const drawing = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  picture.append(svgElement("g", { transform: `translate(${left} ${top})` }, drawing));
  return top + height;
}

// The chart as one SVG element, under the words that name its slice and over its notes.
async function pictureOf(output, panels) {
  const across = panelsAcross(output, PICTURE_WIDTH);
  const panelWidth = Math.max(Math.floor(PICTURE_WIDTH / across), widthForNames(output));
  const inner = { left: PICTURE_MARGIN, width: across * panelWidth };
  const picture = svgElement("svg", {});
  picture.append(svgElement("rect", { width: "100%", height: "100%", fill: "white" }));
  let top = addText(picture, [data.title], { ...inner, top: PICTURE_MARGIN }, 18, "bold");
  top = addText(picture, [output.shows], { ...inner, top }, 14);
  top = addText(picture, [sliceName(output)], { ...inner, top: top + 6 }, 14, "bold");
  top = addText(picture, [ownInputs(output)], { ...inner, top }, 14) + 8;
  for (let first = 0; first < panels.length; first += across) {
    const row = panels.slice(first, first + across);
    const leftOf = (column) => inner.left + column * panelWidth;
    const headingBottoms = row.map(({ heading }, column) => {
      const box = { top, left: leftOf(column) + AXIS_ROOM, width: panelWidth - AXIS_ROOM };
      return addText(picture, [heading], box, 14);
    });
    const rowTop = Math.max(...headingBottoms);
    for (const [column, panel] of row.entries()) {
      const box = { top: rowTop, left: leftOf(column), width: panelWidth };
      top = Math.max(top, (await addPanel(picture, output, panel, box)) + 8);
    }
  }
  const notes = [...framingWords(output, panels), flagCounts(output, panels), ...output.notes];
  top = addText(picture, notes, { ...inner, top }, 12);
  picture.setAttribute("width", inner.width + 2 * PICTURE_MARGIN);
  picture.setAttribute("height", Math.ceil(top + PICTURE_MARGIN));
  return picture;
}

// An SVG text as a PNG file, at twice its size if a canvas can hold that.
async function pngOf(text) {
  const image = element("img", { src: `data:image/svg+xml,${encodeURIComponent(text)}` });
  await image.decode();
  const scale = Math.min(2, MOST_PIXELS / Math.max(image.width, image.height));
  const canvas = element("canvas", { width: scale * image.width, height: scale * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
}

// Save the chart as "png" or "svg".
async function savePicture(output, panels, format) {
  const name = `${fileStem(output, panels)}.${format}`;
  const text = new XMLSerializer().serializeToString(await pictureOf(output, panels));
  const blob = format === "png" ? await pngOf(text) : new Blob([text], { type: "image/svg+xml" });
  download(blob, name);
}
