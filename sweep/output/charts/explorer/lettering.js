// Measuring text, folding it to a width, and passing it safely to Plotly.

const FONT_FAMILY = "system-ui, sans-serif";
const ruler = element("canvas").getContext("2d");

// The width of a text in pixels.
function textWidth(text, size, weight = "normal") {
  ruler.font = `${weight} ${size}px ${FONT_FAMILY}`;
  return ruler.measureText(text).width;
}

// The text in lines that fit a width. A word that is too long, as Chinese is, breaks anywhere.
function foldedTo(text, width, size, weight = "normal") {
  const fits = (line) => textWidth(line.trimEnd(), size, weight) <= width;
  const pieces = text.split(/(?<= )/).flatMap((word) => (fits(word) ? [word] : [...word]));
  const lines = [""];
  for (const piece of pieces) {
    if (lines.at(-1) && !fits(lines.at(-1) + piece)) lines.push(piece);
    else lines[lines.length - 1] += piece;
  }
  return lines.map((line) => line.trimEnd());
}

// Plotly reads tags in its text.
const escaped = (text) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);

// A text for Plotly, in lines that fit a width.
const foldedMarkup = (text, width, size) => foldedTo(text, width, size).map(escaped).join("<br>");

// The title of an axis of this length. Its symbol and its unit stay whole, on the last line.
function axisTitle({ words, symbol, units }, length, size) {
  const lines = foldedTo(words, length, size);
  const unit = units ? `(${units})` : "";
  const subscripted = escaped(symbol).replace(/_([\w,]+)/, "<sub>$1</sub>");
  const ending = [subscripted, escaped(unit)].filter(Boolean).join(" ");
  const hasRoom = textWidth(`${lines.at(-1)} ${symbol} ${unit}`, size) <= length;
  const text = lines.map(escaped).join("<br>");
  return ending ? text + (hasRoom ? " " : "<br>") + ending : text;
}
