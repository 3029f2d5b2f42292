// The words that say what is in view, for the page, its pictures and its CSV files.

// Values that take less than this share of their axis are hard to read.
const SQUEEZED_SHARE = 0.15;

const counted = (count) => count.toLocaleString("en");

// The settings that make the slice: those of the controls, and those that the file was made with.
function sliceSettings(output) {
  const settingOf = (key) => output.dimensions.get(key).setting(state.chosen.get(key));
  return [...output.controls.map(settingOf), ...output.selected];
}

// "K at side = passive; kh = 0.2".
function sliceName(output) {
  const settings = sliceSettings(output);
  return output.name + (settings.length ? ` at ${settings.join("; ")}` : "");
}

// The inputs of the wall that is chosen, such as "H = 6.5 m; slope = 10°", and any one depth.
function ownInputs(output) {
  const inputsOf = (key) => output.dimensions.get(key).ownInputs?.[state.chosen.get(key)];
  const depth = steadyDepthText(sliceOf(output).flatMap((panel) => panel.runs));
  const parts = [...output.controls.map(inputsOf), output.selectedInputs, depth];
  return parts.filter(Boolean).join("; ");
}

// Sentences that say what the reader has zoomed to, or has hidden.
function framingWords(output, panels) {
  const zooms = panels.flatMap((panel) => {
    const letters = [..."xy"].filter((letter) => panel.axes[letter].isZoomed);
    const ranges = letters.map((letter) => {
      const axis = panel.axes[letter];
      let shown = letter === output.alongLetter ? output.along : output.beside;
      if (letter === output.valueLetter) shown = output.variables[panel.series];
      if (axis.planned.ticks?.length) return `part of ${shown.name}`;
      const [low, high] = axis.span.map((end) => Number(end.toPrecision(4)));
      return `${shown.name} from ${low} to ${amount(high, shown.units)}`;
    });
    const where = panel.heading ? ` at ${panel.heading}` : "";
    return ranges.length ? [`Zoomed${where} to ${ranges.join(" and ")}.`] : [];
  });
  const hidden = legendEntries(output)
    .filter(isHidden)
    .map(([key, index]) => output.dimensions.get(key).setting(index));
  return hidden.length ? [...zooms, `Hidden: ${hidden.join("; ")}.`] : zooms;
}

// Advice for a slice whose values are small beside those of the others.
function squeezeAdvice(output, panels) {
  if (state.isFitted || heldControls(output).length === 0) return [];
  const isSqueezed = (panel) => {
    const axis = panel.axes[output.valueLetter];
    const [low, high] = valueExtent(output, panel, []).map((value) => axis.share(value));
    return !axis.isZoomed && high - low < SQUEEZED_SHARE;
  };
  const advice = "One axis serves every slice. To see this one larger, fit the axis to each slice.";
  return panels.some(isSqueezed) ? [advice] : [];
}

// Sentences that count the flagged points in view, and the points that are not in view.
function flagCounts(output, panels) {
  const { along, alongLetter, valueLetter } = output;
  const counts = data.flags.map(() => 0);
  let all = 0;
  let notPositive = 0;
  for (const panel of panels) {
    const isLost = (letter, number) => letter && panel.axes[letter].isLog && number <= 0;
    all += panel.runs.length * along.size;
    for (const run of panel.rows.map((row) => panel.runs[row])) {
      along.coordinates.forEach((at, place) => {
        if (isLost(alongLetter, at) || isLost(valueLetter, run.value(place))) notPositive++;
        else if (isInView(panel, run, place)) counts[run.flag(place)]++;
      });
    }
  }
  const total = counts.reduce((sum, count) => sum + count);
  const beyond = all - total - notPositive;
  const flagged = counts.flatMap((count, code) =>
    count && code !== FLAG.ok ? `${counted(count)} ${data.flags[code]}` : [],
  );
  const sentences = [];
  if (flagged.length || beyond) {
    const points = `${counted(total)} ${total === 1 ? "point" : "points"}`;
    const some = `Of the ${points} in view: ${flagged.join(", ") || "none flagged"}.`;
    sentences.push(total ? some : "No computed point is in view.");
  }
  if (beyond) sentences.push(`Beyond the ends of the axes: ${counted(beyond)}.`);
  if (notPositive) {
    sentences.push(`A logarithmic scale leaves out ${counted(notPositive)} at or below zero.`);
  }
  return sentences.join(" ");
}
