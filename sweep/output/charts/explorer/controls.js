// The controls, and redrawing the page when one of them moves.

const MOST_LISTED = 2000;
// What fits between the margins of A4 and of Letter, in pixels.
const PAPER_WIDTH = 670;
const PANEL_GAP = 8;
// The panels of the slice in view.
let panels = [];
let isQueued = false;
let isPrinting = false;
// While a slider is dragged or a key is held, the views that go by are no steps for Back.
let isSliding = false;
let isAddressBehind = false;

// Record and draw a change that the reader made.
function changed() {
  byId("stale").textContent = "";
  isAddressBehind = isSliding;
  if (!isSliding) writeAddress();
  redrawSoon();
}

// As `changed`, where the values or their scale are others. A zoom would show nothing of them.
function sliceChanged() {
  state.zooms.clear();
  changed();
}

function stopSliding() {
  isSliding = false;
  if (isAddressBehind) writeAddress();
  isAddressBehind = false;
}

// A slider for a dimension of numbers or of very many names, and otherwise a list.
function controlOf(dimension, number) {
  const { key, size, order } = dimension;
  const id = `dimension-${number}`;
  const isSlider = dimension.numbers || size > MOST_LISTED;
  const input = isSlider
    ? element("input", { type: "range", min: 0, max: size - 1, step: 1 })
    : element(
        "select",
        {},
        ...order.map((index, place) => new Option(dimension.text(index), place)),
      );
  Object.assign(input, { id, name: key, value: order.indexOf(state.chosen.get(key)) });
  const caption = element("output", { hidden: !isSlider, ariaHidden: true });
  const describe = () => {
    caption.textContent = dimension.setting(state.chosen.get(key));
    if (isSlider) input.ariaValueText = dimension.text(state.chosen.get(key));
  };
  input.addEventListener("input", () => {
    state.chosen.set(key, order[input.value]);
    describe();
    sliceChanged();
  });
  if (isSlider) {
    input.addEventListener("pointerdown", () => (isSliding = true));
    input.addEventListener("keydown", (event) => (isSliding = event.repeat));
  }
  describe();
  const label = element("label", { htmlFor: id }, dimension.words);
  return element("div", { className: "control" }, label, caption, input);
}

// Hide the curves of an entry of the legend, or show them again.
function toggleCurves(key) {
  if (!state.hidden.delete(key)) state.hidden.add(key);
  changed();
}

// A box that shows or hides curves, as a click on the legend does.
function curveSwitch([key, index]) {
  const box = element("input", { type: "checkbox", value: entryKey([key, index]) });
  box.addEventListener("input", () => toggleCurves(box.value));
  const words = state.output.dimensions.get(key).setting(index);
  return element("label", { className: "switch" }, box, ` ${words}`);
}

// Give a panel's axis these ends, or with none its planned ones. Shared axes follow.
function setZoom(number, letter, ends) {
  for (const panel of panelsSharing(state.output, panels, panels[number], letter)) {
    const zoom = { ...state.zooms.get(panel.number), [letter]: ends };
    if (!ends) delete zoom[letter];
    state.zooms.set(panel.number, zoom);
  }
}

function resetZoom(number) {
  for (const letter of "xy") setZoom(number, letter, null);
  changed();
}

// Take into the state the ranges that a reader has zoomed or panned a plot to.
function noteZoom(number, changes) {
  const { layout } = probes[number].plot;
  const isChanged = (name) => Object.keys(changes).some((key) => key.startsWith(`${name}.range`));
  const letters = [..."xy"].filter((x) => isChanged(`${x}axis`) || isChanged(`${x}axis2`));
  for (const letter of letters) {
    const { type, range: ends } = layout[`${letter}axis`];
    const values = ends.map((end) => Number((type === "log" ? 10 ** end : end).toPrecision(8)));
    if (isDrawable(extent(values), type === "log")) setZoom(number, letter, extent(values));
  }
  if (letters.length === 0) return;
  // The press that began the drag chose no point, and its readout would cover the new view.
  dismissReadout();
  changed();
}

// Add an empty panel to the page, and return its probe.
function newPanel() {
  const plot = element("div", { className: "plot", tabIndex: 0, role: "application" });
  plot.ariaLabel = "Chart. The arrow keys read out its values.";
  const frame = element("div", { className: "window" }, plot);
  const figure = element("figure", { className: "panel" }, element("figcaption"), frame);
  byId("panels").append(figure);
  return new Probe(figure, plot);
}

// Draw one panel into its element. The promise resolves when it is drawn.
async function drawPanel(plot, panel, width) {
  const { number } = panel;
  const figure = figureOf(state.output, panel, width);
  // A reader who has taken up panning goes on with it.
  figure.layout.dragmode = plot.layout?.dragmode ?? figure.layout.dragmode;
  const reset = { name: "Reset axes", icon: Plotly.Icons.home, click: () => resetZoom(number) };
  // The buttons are listed, so that none can send the chart anywhere.
  plot.config ??= {
    doubleClick: false,
    displaylogo: false,
    showTips: false,
    modeBarButtons: [["zoom2d", "pan2d", reset]],
  };
  const isNew = !plot.layout;
  plot.style.width = `${width}px`;
  const drawing = Plotly.react(plot, figure.data, figure.layout, plot.config);
  if (isNew) {
    plot.on("plotly_doubleclick", () => resetZoom(number));
    plot.on("plotly_relayout", (changes) => noteZoom(number, changes));
    // Returning false stops Plotly from acting on the click itself.
    plot.on("plotly_legenddoubleclick", () => false);
    plot.on("plotly_legendclick", ({ curveNumber }) => {
      const { meta } = plot.data[curveNumber];
      if (meta) toggleCurves(meta);
      return false;
    });
  }
  await drawing;
}

// Build the controls, notes and panels of the state's output, and draw it.
function showOutput() {
  const { output } = state;
  const isContour = output.kind === "contour";
  const controls = output.controls.map((key, number) =>
    controlOf(output.dimensions.get(key), number),
  );
  byId("output").value = data.outputs.findIndex(({ key }) => key === output.key);
  byId("shows").textContent = output.shows;
  byId("dimensions").replaceChildren(...controls);
  byId("log-label").textContent = isContour ? "Force logarithmic levels" : "Logarithmic scale";
  byId("log").checked = state.isLog;
  byId("log").disabled = !takesLogSwitch(output);
  byId("fit").checked = state.isFitted;
  byId("fit-control").hidden = heldControls(output).length === 0;
  byId("curves").replaceChildren(...legendEntries(output).map(curveSwitch));
  byId("curves-control").hidden = legendEntries(output).length < 2;
  const leftOut = data.leftOut.length
    ? [`Left out of this file, for its size: ${data.leftOut.join(", ")}.`]
    : [];
  byId("notes").replaceChildren(
    ...[...output.notes, ...leftOut].map((note) => element("li", {}, note)),
  );
  for (const { plot } of probes) Plotly.purge(plot);
  byId("panels").replaceChildren();
  probes = output.panels.map(newPanel);
  return redraw();
}

// Show the slice that the state chooses. All but the readout is drawn before the first await,
// because a browser that is about to print waits for nothing.
async function redraw() {
  const { output } = state;
  byId("chart").ariaBusy = true;
  panels = framedSlice(output);
  byId("in-view").textContent = sliceName(output);
  byId("own-inputs").textContent = ownInputs(output);
  byId("flagged").textContent = flagCounts(output, panels);
  const advice = isPrinting ? [] : squeezeAdvice(output, panels);
  byId("framing").textContent = [...framingWords(output, panels), ...advice].join(" ");
  for (const box of byId("curves").querySelectorAll("input")) {
    box.checked = !state.hidden.has(box.value);
  }
  showTable(output, panels);
  const tables = isPrinting ? printedTables(output, panels, PAPER_WIDTH) : [];
  byId("printed-tables").replaceChildren(...tables);

  const room = isPrinting ? PAPER_WIDTH : byId("panels").clientWidth;
  const across = isPrinting && widthForNames(output) > room / 2 ? 1 : panelsAcross(output, room);
  const share = Math.floor((room + PANEL_GAP) / across - PANEL_GAP);
  const width = Math.max(share, isPrinting ? 0 : widthForNames(output), LEAST_PANEL_WIDTH - 20);
  byId("panels").style.setProperty("--across", across);
  const drawings = panels.map((panel, number) => {
    const probe = probes[number];
    probe.figure.firstChild.textContent = panel.heading;
    probe.follow(output, panel);
    return drawPanel(probe.plot, panel, width);
  });
  await Promise.all(drawings);
  if (!isPrinting) readOut(reading);
  byId("chart").ariaBusy = isQueued;
}

// Redraw once in the next frame: a dragged slider moves faster than the screen is drawn.
function redrawSoon() {
  byId("chart").ariaBusy = true;
  if (isQueued) return;
  isQueued = true;
  requestAnimationFrame(() => {
    isQueued = false;
    redraw();
  });
}

// Draw for paper, or for the screen again.
function setPrinting(isNow) {
  if (isNow === isPrinting) return;
  isPrinting = isNow;
  if (isNow) redraw();
  else redrawSoon();
}

// Show the view that the address asks for.
function showAddress(outputs) {
  byId("stale").textContent = readAddress(outputs);
  return showOutput();
}

// Connect the controls that every output has, and the browser's own.
function listen(outputs) {
  const on = (id, type, listener) => byId(id).addEventListener(type, listener);
  on("output", "input", ({ target }) => {
    enterOutput(outputs[target.value]);
    byId("stale").textContent = "";
    writeAddress();
    showOutput();
  });
  on("log", "input", ({ target }) => {
    state.isLog = target.checked;
    sliceChanged();
  });
  on("fit", "input", ({ target }) => {
    state.isFitted = target.checked;
    sliceChanged();
  });
  // A redraw may be waiting, so each file takes its slice from the state.
  on("save", "click", () => saveCsv(state.output, framedSlice(state.output)));
  for (const format of ["png", "svg"]) {
    const save = () => savePicture(state.output, framedSlice(state.output), format);
    on(`save-${format}`, "click", save);
  }
  on("controls", "submit", (event) => event.preventDefault());

  for (const type of ["pointerup", "pointercancel", "keyup"]) addEventListener(type, stopSliding);
  addEventListener("hashchange", () => showAddress(outputs));
  addEventListener("keydown", ({ key }) => {
    if (key === "Escape") dismissReadout();
  });
  addEventListener("click", ({ target }) => {
    if (target.isConnected && !target.closest(".panel, #controls, .dragcover")) dismissReadout();
  });
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(matchMedia("print").matches));
  // Some browsers print without those two events.
  matchMedia("print").addEventListener("change", ({ matches }) => setPrinting(matches));
  let drawnWidth = byId("panels").clientWidth;
  new ResizeObserver(() => {
    if (isPrinting || byId("panels").clientWidth === drawnWidth) return;
    drawnWidth = byId("panels").clientWidth;
    redrawSoon();
  }).observe(byId("panels"));
}

// Unpack the data, connect the controls and show the first view.
async function start() {
  const dimensions = await Promise.all(data.dimensions.map(Dimension.load));
  const shared = dimensions.map((dimension) => [dimension.key, dimension]);
  const outputs = await Promise.all(data.outputs.map((stored) => loadOutput(stored, shared)));
  const options = outputs.map(({ name, variables }, number) => {
    const isOne = variables.every((variable) => variable.name === name);
    return new Option(isOne ? `${name}: ${variables[0].words}` : name, number);
  });
  byId("output").append(...options);
  document.querySelector("main").hidden = false;
  listen(outputs);
  await showAddress(outputs);
  byId("message").hidden = true;
}

start().catch((error) => {
  byId("message").textContent =
    `This browser could not show the chart (${error}). Try a newer one.`;
  throw error;
});
