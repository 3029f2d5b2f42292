// The two choices of the plan that depend on the values in view.
//
// They follow the printed chart and its plans, whose numbers arrive in `data`. A browser
// test holds the results to those of the printed chart. All other choices arrive ready made.

function extent(numbers) {
  let low = Infinity;
  let high = -Infinity;
  for (const number of numbers) {
    if (number < low) low = number;
    if (number > high) high = number;
  }
  return [low, high];
}

// A span with the ends that the user gave. An open end stays, unless it must give way.
function withinLimits(span, limits) {
  const low = limits[0] ?? span[0];
  const high = limits[1] ?? span[1];
  if (low < high) return [low, high];
  // The one end that is given lies beyond every value.
  if (limits[1] === null) return [low, low + span[1] - span[0]];
  if (high === 0) return [-1, high];
  return [high - Math.abs(high) / 2, high];
}

// The span that fits these numbers with a margin at each end, as Matplotlib fits them.
function fittedSpan(numbers, isLog) {
  let [low, high] = extent(isLog ? numbers.map(Math.log10) : numbers);
  if (numbers.length === 0) [low, high] = [0, 1];
  if (high - low <= 1e-13 * Math.abs(high)) {
    const room = isLog ? 1 : data.axisMargin * (Math.abs(high) || 1);
    low -= room;
    high += room;
  }
  const margin = data.axisMargin * (high - low);
  const span = [low - margin, high + margin];
  return isLog ? span.map((power) => 10 ** power) : span;
}

// The low and the high end of a planned axis, on which these finite numbers are drawn.
function axisSpan(planned, numbers, isLog) {
  let span = planned.span;
  if (!span || (isLog && span[0] <= 0)) {
    span = fittedSpan(isLog ? numbers.filter((number) => number > 0) : numbers, isLog);
    if (planned.startsAtZero && !isLog && numbers.every((number) => number >= 0)) span[0] = 0;
  }
  // The page's own switch can make an axis logarithmic, whatever its limits.
  const limits = (planned.limits ?? [null, null]).map((end) => (isLog && end <= 0 ? null : end));
  return withinLimits(span, limits);
}

// Whether these finite values leave nothing to contour.
function isFlat(known) {
  if (known.length === 0) return true;
  const [low, high] = extent(known);
  return high - low <= data.contourRule.flatShare * Math.max(-low, high);
}

function quantile(numbers, share) {
  const sorted = Float64Array.from(numbers).sort();
  const place = share * (sorted.length - 1);
  const below = sorted[Math.floor(place)];
  return below + (sorted[Math.ceil(place)] - below) * (place % 1);
}

// The least round step of which so many cover a length.
function roundStep(length, count) {
  const leastStep = length / count;
  const power = powerOfTen(Math.floor(Math.log10(leastStep)));
  const steps = data.contourRule.roundFactors.map((factor) => factor * power);
  return steps.find((candidate) => candidate >= leastStep) ?? leastStep;
}

// The multiples of a step that cover a range.
function multiples(step, low, high) {
  const first = Math.floor(low / step);
  return range(Math.ceil(high / step) - first + 1).map((count) => (first + count) * step);
}

// Even levels up to `usual` and wider ones from there, with the level at which they widen, if any.
function evenLevels(low, usual, high) {
  const rule = data.contourRule;
  const step = roundStep(usual - low, rule.mostSteps);
  const wideStep = usual < high ? roundStep(high - usual, rule.mostWideSteps) : step;
  if (wideStep <= step) return { levels: multiples(step, low, high), widerAbove: null };
  const close = multiples(step, low, usual);
  const widerAbove = close.at(-1);
  const wide = multiples(wideStep, usual, high).filter((level) => level > widerAbove + step / 2);
  return { levels: [...close, ...wide], widerAbove };
}

// The round marks of each decade that a range of positive values touches.
function decadeLevels(low, high) {
  const { vastFactor, decadeMarks } = data.contourRule;
  const marks = high > vastFactor * low ? [1] : decadeMarks;
  const first = Math.floor(Math.log10(low));
  const powers = range(Math.floor(Math.log10(high)) - first + 1);
  return powers.flatMap((power) => marks.map((mark) => mark * powerOfTen(first + power)));
}

// Read from text, because 10 ** -5 need not be the number nearest to 1e-5.
const powerOfTen = (exponent) => Number(`1e${exponent}`);

// Round levels between the least and the greatest value, which must not be flat.
// `prefersLog` is the page's own switch, which asks for growing steps over a narrower range too.
function contourLevels(known, hasGaps, prefersLog) {
  const rule = data.contourRule;
  let [low, high] = extent(known);
  const lowest = prefersLog ? extent(known.filter((value) => value > 0))[0] : low;
  let chosen;
  const [leastTrue] = extent(known.filter((value) => value > rule.flatShare * high));
  const isRoundedZero = !prefersLog && leastTrue > rule.vastFactor * lowest;
  if (lowest > 0 && !isRoundedZero && high > (prefersLog ? 3 : rule.wideFactor) * lowest) {
    low = lowest;
    chosen = { levels: decadeLevels(low, high), widerAbove: null };
  } else {
    const usual = hasGaps ? quantile(known, rule.quantileBesideGaps) : high;
    chosen = evenLevels(low, isFlat([low, usual]) ? high : usual, high);
  }
  const clean = chosen.levels.map((level) => Number(level.toPrecision(15)));
  return { ...chosen, levels: clean.filter((level) => low < level && level < high) };
}
