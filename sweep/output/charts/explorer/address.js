// The reader's choices in the page's address, so that a link, Reload and Back give the same view.
//
// An example: #output=K&at.side=passive&at.kh=0.2&log=1&fit=0&hide.R=3&zoom.1.x=30_35
// It holds values and not positions, so a link to an older file never shows another slice unsaid.
// Anyone can have written it: it is only compared with the data, and quoted as text.

const MOST_QUOTED_LETTERS = 60;
const MOST_QUOTED_PARTS = 5;

// A dimension's values as the address has them. A value that is repeated gets a count.
function addressWords(dimension) {
  const seen = new Map();
  dimension.addressWords ??= range(dimension.size).map((index) => {
    const word = dimension.numbers ? String(dimension.numbers[index]) : dimension.names[index];
    seen.set(word, (seen.get(word) ?? 0) + 1);
    return seen.get(word) > 1 ? `${word}*${seen.get(word)}` : word;
  });
  return dimension.addressWords;
}

// A number as typed, or NaN. Number("") would be zero.
const numberIn = (text) => (text.trim() ? Number(text) : NaN);

// The index of a value that the address gives, or -1. A number may be spelled in another way.
function indexOfWord(dimension, word) {
  const index = addressWords(dimension).indexOf(word);
  return index < 0 && dimension.numbers ? dimension.numbers.indexOf(numberIn(word)) : index;
}

// The present state, as what follows "#".
function addressOfState() {
  const { output } = state;
  const parts = new URLSearchParams({ output: output.key });
  const wordOf = (key, index) => addressWords(output.dimensions.get(key))[index];
  for (const key of output.controls) parts.append(`at.${key}`, wordOf(key, state.chosen.get(key)));
  parts.append("log", Number(state.isLog));
  if (state.isFitted) parts.append("fit", 1);
  for (const [key, index] of legendEntries(output).filter(isHidden)) {
    parts.append(`hide.${key}`, wordOf(key, index));
  }
  for (const [number, zoom] of state.zooms) {
    for (const [letter, ends] of Object.entries(zoom)) {
      parts.append(`zoom.${number + 1}.${letter}`, ends.join("_"));
    }
  }
  return parts.toString();
}

// Statuses have no logarithm, and the user's own levels of contours stay as they are.
function takesLogSwitch(output) {
  return !output.showsStatus && !(output.kind === "contour" && output.levels.length);
}

// Show an output as it first appears, at the values that are chosen already.
function enterOutput(output) {
  state.output = output;
  state.isLog = output.log.includes(output.valueLetter);
  state.zooms.clear();
  // Another output may have other models.
  const entries = legendEntries(output).filter(([key]) => key !== "model");
  state.hidden = new Set(entries.filter(isHidden).map(entryKey));
  for (const key of output.controls) {
    const { size, order } = output.dimensions.get(key);
    if (!(state.chosen.get(key) < size)) state.chosen.set(key, order[0]);
  }
}

// Take one part of an address, other than a zoom, into the state. Returns whether it made sense.
function applyChoice(name, word) {
  const { output } = state;
  if (name === "output") return word === output.key;
  if (name === "log" || name === "fit") {
    if (word !== "0" && word !== "1") return false;
    if (name === "fit") state.isFitted = word === "1";
    else if (takesLogSwitch(output)) state.isLog = word === "1";
    else return state.isLog === (word === "1");
    return true;
  }
  const [, verb, key] = name.match(/^(at|hide)\.(.*)$/s) ?? [];
  const dimension = output.dimensions.get(key);
  const index = dimension ? indexOfWord(dimension, word) : -1;
  if (index < 0) return false;
  if (verb === "at") {
    if (!output.controls.includes(key)) return false;
    state.chosen.set(key, index);
  } else {
    if (!legendEntries(output).map(entryKey).includes(entryKey([key, index]))) return false;
    state.hidden.add(entryKey([key, index]));
  }
  return true;
}

// Whether an axis can be drawn between these ends.
function isDrawable(ends, isLog) {
  const [low, high] = ends;
  const size = Math.max(Math.abs(low), Math.abs(high));
  const isSound = ends.length === 2 && 1e-100 < size && size < 1e100 && high - low > 1e-9 * size;
  return isSound && (low > 0 || !isLog);
}

// Take a zoom into the state, if it shows any part of its panel. Returns whether it does.
function applyZoom(name, word, panels) {
  const [, count, letter] = name.match(/^zoom\.(\d+)\.([xy])$/) ?? [];
  const axis = panels[count - 1]?.axes[letter];
  const ends = word.split("_").map(numberIn);
  if (!axis || !isDrawable(ends, axis.isLog)) return false;
  // The user's limits may hide values that a reader has panned to.
  const isLimited = axis.planned.limits?.some((end) => end !== null);
  if (!isLimited && (ends[1] <= axis.span[0] || ends[0] >= axis.span[1])) return false;
  state.zooms.set(count - 1, { ...state.zooms.get(count - 1), [letter]: ends });
  return true;
}

// Set the whole state from the address. Returns a sentence on what made no sense, if anything.
function readAddress(outputs) {
  const address = new URLSearchParams(location.hash.slice(1));
  Object.assign(state, { chosen: new Map(), hidden: new Set(), isFitted: false });
  enterOutput(outputs.find(({ key }) => key === address.get("output")) ?? outputs[0]);
  const isZoom = ([name]) => name.startsWith("zoom.");
  const unused = [];
  for (const part of [...address].filter((part) => !isZoom(part))) {
    if (!applyChoice(...part)) unused.push(part);
  }
  // A zoom belongs to its slice, so none is kept for a slice that was not found.
  const panels = unused.length ? [] : framedSlice(state.output);
  for (const part of [...address].filter(isZoom)) {
    if (!applyZoom(...part, panels)) unused.push(part);
  }
  if (unused.length === 0) return "";
  const quoted = unused.slice(0, MOST_QUOTED_PARTS).map(([name, word]) => {
    const text = name.replace(/^at\./, "") + (word ? ` = ${word}` : "");
    const ending = text.length > MOST_QUOTED_LETTERS ? "…" : "";
    return `“${text.slice(0, MOST_QUOTED_LETTERS)}${ending}”`;
  });
  if (unused.length > MOST_QUOTED_PARTS) quoted.push("and more");
  return (
    "This is not the view that the link asked for: it may be damaged, or be for another file. " +
    `This file cannot show ${quoted.join(", ")}, and shows its own first choice instead.`
  );
}

// Make the present state a step of the browser's history.
function writeAddress() {
  const hash = `#${addressOfState()}`;
  try {
    if (hash !== location.hash) history.pushState(null, "", hash);
  } catch (error) {
    // A mail program's preview may forbid it, and the chart must work there all the same.
    if (error.name !== "SecurityError") throw error;
  }
}
