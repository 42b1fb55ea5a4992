// The deformed mesh, coloured by a field, as a Plotly figure.
"use strict";

const VIRIDIS = ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725"];
const BEYOND = { low: "#111111", high: "#e4251b", share: 0.04 }; // the colours and the length of the bar's ends, for values outside its range
// The top `share` of the points are a peak if they exceed the others by `rise` times the others' range.
// The colour bar then ends `headroom` times that range above the others.
const PEAK = { share: 0.01, rise: 0.6, headroom: 0.25 };
const NO_VALUE = "#d5dbe1";

// Returns a round factor that magnifies the largest displacement to at most a sixteenth of the part's size.
function magnification(size, largest) {
  const wanted = largest > 0 ? size / 16 / largest : 1, power = 10 ** Math.floor(Math.log10(wanted));
  return power * [5, 2, 1].find((digit) => digit * power <= wanted * 1.000001);
}

// Returns the displacements (`moves`) and the `values` to colour for a `choice`, which is "stress", "displacement", or the
// index of another field. A point without a value has NaN. `isSize` marks a field that is never negative.
function chosenField(part, choice) {
  const field = part.fields[choice] ?? {}, moves = unpack(field.displacement ?? part.displacement);
  const common = { moves, signs: field.signs ?? [], read: field.read ?? [], unit: field.unit };
  if (choice === "stress") return { ...common, values: unpack(part.von_mises).flat(), read: part.read_stress, unit: "MPa", isSize: true };
  if (choice === "displacement") return inSmallUnit({ ...common, values: moves.map(norm), unit: "mm", isSize: true });
  const rows = unpack(field.values);
  if (rows[0].length > 1) return { ...common, moves: rows, values: rows.map(norm), isSize: true, isShape: true };
  const values = part.points.map(() => NaN), places = field.points ? unpack(field.points).flat() : [...rows.keys()];
  places.forEach((point, row) => { values[point] = rows[row][0]; });
  return inSmallUnit({ ...common, values, isSize: ["von_mises", "tresca", "u", "contact_pressure"].includes(field.name) });
}

function inSmallUnit(field) {
  if (field.unit !== "mm" || field.values.some((value) => Math.abs(value) >= 0.1)) return field;
  const converted = (values) => values.map((value) => value * 1e3);
  return { ...field, values: converted(field.values), read: converted(field.read), unit: "µm" };
}

// Returns the range of the colour bar. A peak at a few points would leave all other points in one colour, so the range
// excludes such a peak, unless a quantity that converges is read there.
function colourRange({ values, read, isSize, signs }, extent, isFull) {
  const isReversed = signs.slice(0, extent.matrices.length - 1).includes(-1);
  const withCopies = (own) => isReversed ? own.concat(own.map((value) => -value)) : own;
  const known = Float64Array.from(withCopies(values.filter((value) => !isNaN(value)))).sort();
  const sorted = isSize && known.at(-1) > 0 ? known.filter((value) => value > 0) : known;
  const least = isSize ? 0 : sorted[0], most = sorted.at(-1), few = Math.floor(PEAK.share * sorted.length);
  const [low, high] = span([isSize ? 0 : sorted[few], sorted.at(-1 - few), ...withCopies(read)]), rise = PEAK.rise * (high - low);
  const [cutBelow, cutAbove] = [low - least > rise, most - high > rise].map((is) => is && rise > 0);
  const range = { least, most, hasPeak: cutBelow || cutAbove, low: least, high: most };
  if (cutBelow && !isFull) range.low = low - PEAK.headroom * (high - low);
  if (cutAbove && !isFull) range.high = high + PEAK.headroom * (high - low);
  if (range.high <= range.low) range.most = range.high = range.low + 1;
  return { ...range, middle: isSize ? median(sorted) : NaN };
}

// Returns Plotly's colour scale. If most values are small, the low end of the bar gets more of the colours.
function colouring({ least, most, low, high, middle }) {
  const power = Math.min(2.5, Math.max(1, Math.log((middle - low) / (high - low)) / Math.log(0.35))) || 1;
  const stops = VIRIDIS.map((colour, place) => [low + (high - low) * (place / (VIRIDIS.length - 1)) ** power, colour]);
  const band = BEYOND.share * (high - low);
  if (least < low) stops.unshift([low - band, BEYOND.low], [low - band / 4, BEYOND.low]);
  if (most > high) stops.push([high + band / 4, BEYOND.high], [high + band, BEYOND.high]);
  const cmin = stops[0][0], cmax = stops.at(-1)[0];
  return { cmin, cmax, colorscale: stops.map(([value, colour]) => [(value - cmin) / (cmax - cmin), colour]) };
}

function rangeNote({ least, most, low, high }, unit) {
  const shown = (value) => `${+value.toPrecision(3)} ${unit}`.trim();
  const above = most > high ? `Red is above ${shown(high)}, up to ${shown(most)}.` : "";
  return `${above} ${least < low ? `Black is below ${shown(low)}, down to ${shown(least)}.` : ""}`.trim();
}

// Returns the magnification. A displacement is never drawn smaller than it is. A mode shape or another vector has no true size.
// Bodies in contact fit each other only at true scale, so their slider starts at a factor of 1.
function chosenFactor(part, field, size, slider) {
  const fitting = magnification(size, span(field.moves.map(norm))[1]);
  if (field.isShape) return fitting * slider;
  const touches = part.marks.some((mark) => ["contact", "pair"].includes(mark.kind));
  return touches ? Math.max(1, fitting * slider) : Math.max(1, fitting) * slider;
}

// Splits a sheet into the triangles with a value at every corner (`known`, with the values in `intensity`) and the `blank` rest.
function coloured(sheet, { values, signs }) {
  const signOn = (copy) => copy && signs.length ? signs[copy - 1] || NaN : 1;
  const own = sheet.origins.map(([point, copy]) => values[point] * signOn(copy));
  const isKnown = (triangle) => triangle.every((point) => !isNaN(own[point]));
  const known = copied(sheet.points, sheet.triangles.filter(isKnown), [IDENTITY]);
  const blank = copied(sheet.points, sheet.triangles.filter((triangle) => !isKnown(triangle)), [IDENTITY]);
  return { known, blank, intensity: known.origins.map(([point]) => own[point]) };
}

function fieldFigure(part, controls, aspect) {
  const extent = { ...extentOf(part, controls.whole), showsCuts: controls.through }, { flat } = extent;
  const field = chosenField(part, controls.colour), { size } = wholeBox(part, extent), unit = plainText(field.unit);
  const factor = chosenFactor(part, field, size, controls.scale);
  const points = part.points.map((point, place) => plus(point, field.moves[place], factor));
  const range = colourRange(field, extent, controls.full), colours = colouring(range);

  const { own, copies } = sheetsOf(part, points, [...part.faces.keys()], extent);
  const isPartial = field.values.some(isNaN); // as for a contact's field, which the bodies must not hide
  const ghosts = controls.through && !isPartial ? copies : joined([]);
  const { known, blank, intensity } = coloured(ghosts === copies ? own : joined([own, copies]), field);
  const colorbar = { title: { text: unit }, thickness: 10, len: 0.8, outlinewidth: 0, exponentformat: "e" };
  const bar = { ...colours, showscale: true, colorbar }, opacity = (controls.through || isPartial) && !flat ? 0.25 : 1;
  const traces = [
    meshTrace(known, flat, { intensity, ...bar, hoverinfo: "all", hovertemplate: `%{intensity:.4g} ${unit}<extra></extra>` }),
    meshTrace(joined([blank, ghosts]), flat, { color: NO_VALUE, opacity }),
  ];
  if (isPartial && part.dim === 2) traces.push(valuesOnEdges(part, points, field, extent, size, known.points.length ? colours : bar));
  if (controls.edges) traces.push(meshLines(part, points, field, colours, extent, size));
  const showsObstacles = factor === 1 && (flat || !isPartial); // in 3D an obstacle would tint the contact's field
  part.marks.forEach((mark, number) => {
    if (mark.kind === "obstacle" && showsObstacles) traces.push(obstacleTrace(mark, controls.colours[number], extent, size));
  });

  const peak = points[field.values.findIndex((value) => Math.abs(value) === Math.max(range.most, -range.least))];
  const greyCopies = field.signs.slice(0, extent.matrices.length - 1).includes(0) ? "The rotated copies are grey, because this component has different values there." : "";
  const note = [rangeNote(range, field.unit), greyCopies].filter(Boolean).join(" ");
  const pressed = isPartial && field.isSize ? points.filter((_, point) => field.values[point] > 0) : [];
  const copiesOfIt = extent.revolved ? [0, 1, 2, 3].map((third) => revolution(third * REVOLVED.steps / 3)) : extent.matrices;
  const focus = copiesOfIt.flatMap((matrix) => pressed.map((point) => placed(matrix, point)));
  return { ...figureOf(traces, part, extent, aspect, { facesCuts: controls.through, peak, focus }), factor, note, hasPeak: range.hasPeak };
}

// A contact's pressure or gap in a plane model has values only on edges, and is drawn as thick lines.
function valuesOnEdges(part, points, { values }, extent, size, bar) {
  const edges = meshEdges(part.faces).filter((ends) => ends.every((end) => !isNaN(values[end])));
  const lines = linesOn(points, edges, extent.matrices).map((ends) => ends.map((end) => lifted(end, 2, extent, size)));
  const color = extent.matrices.flatMap(() => edges.flatMap(([a, b]) => [values[a], values[b], values[b]]));
  return lineTrace(lines, { color, ...bar, width: 9 });
}

// Draws the cells' edges on the modelled part, in a paler shade of the field. On a fine mesh they are less pale, so that
// the field stays visible.
function meshLines(part, points, { values }, { cmin, cmax, colorscale }, extent, size) {
  const faces = part.faces.filter((face) => face.every((point) => !isNaN(values[point])));
  const edges = meshEdges(faces), lines = edges.map((ends) => ends.map((end) => lifted(points[end], 0.5, extent, size)));
  const length = median(lines.map(([start, end]) => norm(plus(end, start, -1))));
  const white = Math.min(0.65, Math.max(0.15, 50 * length / size));
  const color = edges.flatMap(([a, b]) => [values[a], values[b], values[b]]);
  return lineTrace(lines, { color, cmin, cmax, width: 1.5, colorscale: colorscale.map(([place, colour]) => [place, tinted(colour, white)]) });
}
