// What all pictures share: Plotly's traces, the coordinate axes, and the choice of the camera's position.
"use strict";

const EYE = [0.62, 0.64, 0.45]; // the direction to the camera: along the upright axis, the shorter other axis, the longer one
const EYE_OF_REVOLVED = [0.42, 0.42, 0.8];
const CLOSE_UP = { sizes: 2.5, nearest: 0.05 }; // the camera's distance is this many sizes of its target, but at least this fraction of the scene's radius
let traceCount = 0; // every trace gets a new uid, because Plotly would otherwise keep the colours of the trace that it replaces

const plainText = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/%/g, "&#37;"); // Plotly reads markup
const tinted = (hex, white) => `rgb(${hex.match(/\w\w/g).map((pair) => Math.round(parseInt(pair, 16) * (1 - white) + 255 * white))})`;

function meshTrace({ points, triangles }, flat, more) {
  const [i, j, k] = [0, 1, 2].map((corner) => triangles.map((triangle) => triangle[corner]));
  const lighting = { ambient: flat ? 1 : 0.76, diffuse: flat ? 0 : 0.4, specular: 0, fresnel: 0, facenormalsepsilon: 0 };
  return { type: "mesh3d", ...columns(points), i, j, k, flatshading: true, lighting, showscale: false, hoverinfo: "skip", ...more };
}

// Each line is a pair of points.
function lineTrace(lines, line, more) {
  const points = lines.flatMap(([start, end]) => [start, end, [null, null, null]]);
  return { type: "scatter3d", mode: "lines", ...columns(points), line, hoverinfo: "skip", ...more };
}

// In a plane picture, each layer is lifted a little along z, so that it covers the layers below.
const lifted = (point, layers, { flat }, size) => flat ? plus(point, [0, 0, layers * size / 1000]) : point;
const linesOn = (points, edges, matrices) => matrices.flatMap((matrix) => edges.map((ends) => ends.map((end) => placed(matrix, points[end]))));

// In three dimensions an obstacle is translucent, because it would otherwise hide the contact faces.
function obstacleTrace(mark, colour, extent, size) {
  const more = { color: colour, opacity: extent.flat ? 1 : 0.65 };
  const drawnOn = [0, ...mark.copies].filter((copy) => copy < extent.matrices.length);
  const sheet = copied(mark.points.map((point) => lifted(point, -1, extent, size)), mark.triangles, extent.matrices, drawnOn);
  if (!extent.revolved) return meshTrace(sheet, extent.flat, more);
  // The obstacle's sections are set back a little, because they overlap the undeformed body's sections.
  const { points, triangles } = revolvedSheet(sheet);
  return meshTrace({ points: points.map((point) => plus(point, [-1, 0, -1], size / 1000)), triangles }, false, more);
}

// Returns a trace that shows the directions of x, y and z, at the lower left of the points in `drawn`.
function triad(drawn, eye, up, dim) {
  const { centre, size } = boxOf(drawn), left = unit(cross(eye, up)), down = cross(eye, left), arm = size / 10;
  const reach = (way) => span(drawn.map((point) => dot(plus(point, centre, -1), way)))[1];
  const origin = plus(plus(centre, left, reach(left) + 1.3 * arm), down, 0.9 * reach(down)), arms = [0, 1, 2].slice(0, dim);
  const points = arms.flatMap((own) => [origin, origin.map((start, axis) => axis === own ? start + arm : start), origin]);
  const text = arms.flatMap((own) => ["", "xyz"[own], ""]), line = { color: "#5a6673", width: 2 };
  return { type: "scatter3d", mode: "lines+text", ...columns(points), text, line, textfont: { size: 12 }, hoverinfo: "skip" };
}

// Returns Plotly's figure of the traces that are not empty, in true proportions. `bestEye` explains `facesCuts` and `peak`.
// If the points in `focus` fill only a small part of the figure, the camera moves close to them.
function figureOf(traces, part, extent, aspect, { facesCuts, peak, focus = [] } = {}) {
  const data = traces.filter((trace) => trace.x.length).map((trace) => ({ ...trace, uid: `trace${++traceCount}` }));
  const pointsOf = ({ x, y, z }) => x.flatMap((_, point) => x[point] === null ? [] : [[x[point], y[point], z[point]]]);
  const { eye, up } = bestEye(part, extent, facesCuts, peak);
  const drawn = data.flatMap(pointsOf), axes = triad(drawn, eye, up, extent.flat ? 2 : 3);
  const points = drawn.concat(pointsOf(axes)), { low, high, lengths, centre } = boxOf(points), radius = norm(lengths) / 2;
  const inScene = (point) => scaled(plus(point, centre, -1), 1 / radius), near = boxOf(focus.map(inScene));
  const closeUp = Math.max(CLOSE_UP.nearest, CLOSE_UP.sizes * near.size), overall = fittingDistance(points.map(inScene), eye, up, aspect);
  const [target, distance] = focus.length && closeUp < overall / 2 ? [near.centre, closeUp] : [[0, 0, 0], overall];
  const named = ([x, y, z]) => ({ x, y, z });
  const scene = {
    aspectmode: "manual", aspectratio: named(lengths.map((length) => length / radius + 0.04)), dragmode: "orbit",
    camera: { eye: named(plus(target, eye, distance)), center: named(target), up: named(up) },
  };
  for (const axis of [0, 1, 2]) {
    scene[`${"xyz"[axis]}axis`] = { range: [low[axis] - radius / 50, high[axis] + radius / 50], visible: false, showspikes: false };
  }
  return { data: [...data, axes], layout: { margin: { l: 0, r: 0, t: 0, b: 0 }, scene } };
}

const wholeBox = (part, { matrices }) =>
  boxOf(matrices.flatMap((matrix) => part.points.filter((_, point) => point % matrices.length === 0).map((point) => placed(matrix, point))));

// Chooses the camera's direction. A round part stands on its axis, and any other part lies flat. The camera is at the corner
// that best matches `preferredViews`. With `facesCuts`, the camera looks at the planes of symmetry.
// `peak`, the point with the field's largest value, can move the camera below the part. It also chooses the side, unless a
// picture of the problem is shown next to this one, since both should then be seen from the same side.
function bestEye(part, extent, facesCuts, peak) {
  if (extent.flat) return { eye: [0, 0, 1], up: [0, 1, 0] };
  if (extent.revolved) return { eye: unit(EYE_OF_REVOLVED), up: [0, 1, 0] };
  const { lengths } = wholeBox(part, extent), order = [0, 1, 2].sort((a, b) => lengths[a] - lengths[b]);
  const isKept = (axis) => part.copies.every((matrix) => matrix[5 * axis] > 0.999);
  const upright = (part.copies.length > 1 ? order.find(isKept) : undefined) ?? order[0];
  const ranked = [upright, ...order.filter((axis) => axis !== upright)], up = [0, 1, 2].map((axis) => +(axis === upright));
  const directions = preferredViews(part, facesCuts);
  if (peak) {
    const { centre, size } = boxOf(part.points), way = scaled(plus(peak, centre, -1), 5 / size);
    directions.push(part.marks.length ? scaled(up, dot(way, up)) : way);
  }
  const wanted = directions.reduce((sum, direction) => plus(sum, direction), plus([0.01, -0.01, 0.01], up, 0.6));
  return { eye: unit(wanted.map((along, axis) => (along < 0 ? -1 : 1) * EYE[ranked.indexOf(axis)])), up };
}

// Returns whether an obstacle lies within the body's bounding box, as a cam does in its cup.
function isSurrounded(obstacle, { low, high, size }) {
  const box = boxOf(obstacle.points), slack = size / 50;
  return [0, 1, 2].every((axis) => box.low[axis] > low[axis] - slack && box.high[axis] < high[axis] + slack);
}

// Returns directions to look from, whose lengths are their weights. They point towards the modelled part or its cuts,
// towards an obstacle inside the part, and along the normals of loaded and supported faces.
function preferredViews(part, facesCuts) {
  const whole = wholeBox(part, { matrices: [IDENTITY, ...part.copies] }), towards = (box) => unit(plus(box.centre, whole.centre, -1));
  const directions = part.copies.length ? [scaled(towards(boxOf(part.points)), facesCuts ? -5 : 1)] : [];
  for (const obstacle of part.marks.filter((mark) => mark.kind === "obstacle" && isSurrounded(mark, whole))) {
    directions.push(scaled(towards(boxOf(obstacle.points)), 3));
  }
  for (const { kind, symbols } of part.marks.filter((mark) => ["load", "support"].includes(mark.kind))) {
    for (const symbol of symbols) directions.push(scaled(symbol.slice(6), (kind === "load" ? 1.5 : 0.5) / symbols.length));
  }
  return directions;
}

// Returns the distance from which Plotly's camera, whose vertical field of view is 45°, sees every point.
function fittingDistance(points, eye, up, aspect) {
  const right = unit(cross(up, eye)), top = cross(eye, right), slope = 0.94 * Math.tan(Math.PI / 8);
  return span(points.map((point) => dot(eye, point) + Math.max(Math.abs(dot(top, point)), Math.abs(dot(right, point)) / aspect) / slope))[1];
}
