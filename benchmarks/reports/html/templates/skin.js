// Builds the geometry of a picture from the packed surface that benchmarks/reports/picture/surface.py writes.
// A point is [x, y, z]. A sheet is a triangulated surface, { points, triangles, origins }. For each of its points,
// `origins` holds [point of the packed surface, copy]. Copy 0 is the part that was modelled.
"use strict";

// By a face's number of nodes: its triangles on all nodes, its triangles on the corners only, and the nodes along its edge.
const TRIANGLE = [[0, 1, 2]], QUADRILATERAL = [[0, 1, 2], [0, 2, 3]];
const FACES = {
  3: { fine: TRIANGLE, coarse: TRIANGLE, loop: [0, 1, 2] },
  4: { fine: QUADRILATERAL, coarse: QUADRILATERAL, loop: [0, 1, 2, 3] },
  6: { fine: [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]], coarse: TRIANGLE, loop: [0, 3, 1, 4, 2, 5] },
  8: {
    fine: [[0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7], [4, 5, 6], [4, 6, 7]],
    coarse: QUADRILATERAL, loop: [0, 4, 1, 5, 2, 6, 3, 7],
  },
  9: {
    fine: [[0, 4, 8], [4, 1, 8], [1, 5, 8], [5, 2, 8], [2, 6, 8], [6, 3, 8], [3, 7, 8], [7, 0, 8]],
    coarse: QUADRILATERAL, loop: [0, 4, 1, 5, 2, 6, 3, 7],
  },
};
const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0];
const MOST_TRIANGLES = 200_000; // on all copies together; more triangles take seconds to draw
const SHARP_EDGE = Math.cos(40 * Math.PI / 180);
const REVOLVED = { angle: 1.5 * Math.PI, steps: 54 }; // a quarter stays open, and shows the section

const plus = (a, b, times = 1) => [a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]];
const scaled = (a, times) => [a[0] * times, a[1] * times, a[2] * times];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const norm = (a) => Math.sqrt(dot(a, a));
const unit = (a) => scaled(a, 1 / (norm(a) || 1));
const turned = (matrix, [x, y, z]) => [0, 4, 8].map((row) => matrix[row] * x + matrix[row + 1] * y + matrix[row + 2] * z);
const placed = (matrix, point) => plus(turned(matrix, point), [matrix[3], matrix[7], matrix[11]]);
const span = (values) => values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);
const median = (values) => Float64Array.from(values).sort()[values.length >> 1];
const columns = (points) => ({ x: points.map((p) => p[0]), y: points.map((p) => p[1]), z: points.map((p) => p[2]) });

function boxOf(points) {
  const low = [Infinity, Infinity, Infinity], high = [-Infinity, -Infinity, -Infinity];
  for (const point of points) {
    for (let axis = 0; axis < 3; axis++) {
      low[axis] = Math.min(low[axis], point[axis]);
      high[axis] = Math.max(high[axis], point[axis]);
    }
  }
  const lengths = plus(high, low, -1);
  return { low, high, lengths, centre: plus(low, lengths, 0.5), size: Math.max(...lengths) };
}

function unpack(packed) {
  if (!packed) return [];
  const { data, low, step } = packed;
  const bytes = new DataView(Uint8Array.from(atob(data), (character) => character.charCodeAt(0)).buffer);
  return Array.from({ length: bytes.byteLength / 2 / low.length }, (_, row) =>
    low.map((base, column) => base + step[column] * bytes.getUint16(2 * (row * low.length + column), true)));
}

// Unpacks the arrays of a surface. A mark's `faces` become indices into the faces of the returned part.
function partOf(surface) {
  const marks = surface.marks.map((mark) => ({
    ...mark, faces: unpack(mark.faces).map(([high, low]) => high + low),
    points: unpack(mark.points), lines: unpack(mark.lines), triangles: unpack(mark.triangles), symbols: unpack(mark.symbols),
  }));
  return { ...surface, points: unpack(surface.points), faces: surface.faces.flatMap(unpack), marks };
}

// Decides how much of a part is drawn. Returns the matrices of the copies, the faces that the copies hide (`cuts`),
// and a function that triangulates faces coarsely enough for all copies to be drawn.
function extentOf(part, whole) {
  const matrices = whole ? [IDENTITY, ...part.copies] : [IDENTITY], revolved = whole && part.revolved;
  const cuts = new Set(matrices.length > 1 ? part.marks.filter((mark) => mark.kind === "cut").flatMap((mark) => mark.faces) : []);
  const open = part.faces.filter((_, face) => !cuts.has(face));
  const fits = (simplified) => simplified(open).length * (matrices.length - 1) <= MOST_TRIANGLES;
  let simplified = (faces) => trianglesOf(faces, "fine");
  if (!fits(simplified)) simplified = (faces) => trianglesOf(faces, "coarse");
  for (let box = boxOf(part.points).size / 200; !fits(simplified); box *= 1.5) simplified = merging(part, cuts, box);
  return { matrices, simplified, cuts, revolved, flat: part.dim === 2 && !revolved };
}

// Returns a function that triangulates faces after merging all points within each cube of the size `box`.
// A point on a cut merges only with points on the same cut, so that the copies still meet.
function merging({ points, faces }, cuts, box) {
  const cutOf = new Map(), firstIn = new Map();
  for (const face of cuts) {
    const [a, b, c] = faces[face].map((point) => points[point]), normal = unit(cross(plus(b, a, -1), plus(c, a, -1)));
    faces[face].forEach((point) => cutOf.set(point, normal.map(Math.round)));
  }
  const merged = points.map((position, point) => {
    const key = `${position.map((along) => Math.floor(along / box))} ${cutOf.get(point)}`;
    if (!firstIn.has(key)) firstIn.set(key, point);
    return firstIn.get(key);
  });
  return (own) => trianglesOf(own, "coarse").map((triangle) => triangle.map((point) => merged[point])).filter((triangle) => new Set(triangle).size === 3);
}

const trianglesOf = (faces, detail) => faces.flatMap((face) => FACES[face.length][detail].map((piece) => piece.map((node) => face[node])));
const edgeKey = (a, b) => Math.min(a, b) * 65536 + Math.max(a, b);

function meshEdges(faces) {
  const edges = new Map();
  for (const face of faces) {
    const loop = FACES[face.length].loop.map((node) => face[node]);
    loop.forEach((a, place) => edges.set(edgeKey(a, loop.at(place - 1)), [a, loop.at(place - 1)]));
  }
  return [...edges.values()];
}

// Returns each edge with the normals of the triangles that share that edge.
function edgesOf(points, triangles) {
  const edges = new Map();
  for (const [a, b, c] of triangles) {
    const normal = unit(cross(plus(points[b], points[a], -1), plus(points[c], points[a], -1)));
    for (const ends of [[a, b], [b, c], [c, a]]) {
      const key = edgeKey(...ends);
      if (!edges.has(key)) edges.set(key, { ends, normals: [] });
      edges.get(key).normals.push(normal);
    }
  }
  return [...edges.values()];
}
const borderEdges = (points, triangles) => edgesOf(points, triangles).filter(({ normals }) => normals.length === 1).map(({ ends }) => ends);
const sharpEdges = (points, triangles) =>
  edgesOf(points, triangles).filter(({ normals }) => normals.length === 2 && Math.abs(dot(...normals)) < SHARP_EDGE).map(({ ends }) => ends);

// Returns one sheet with the triangles repeated on each copy whose index is in `numbers`.
function copied(points, triangles, matrices, numbers = [...matrices.keys()]) {
  const used = [...new Set(triangles.flat())], places = new Map(used.map((point, place) => [point, place]));
  const own = triangles.map((triangle) => triangle.map((point) => places.get(point)));
  return joined(numbers.map((copy) => ({
    points: used.map((point) => placed(matrices[copy], points[point])), triangles: own, origins: used.map((point) => [point, copy]),
  })));
}

function joined(sheets) {
  const all = { points: [], triangles: [], origins: [] };
  for (const { points, triangles, origins } of sheets) {
    const start = all.points.length;
    points.forEach((point, place) => { all.points.push(point); all.origins.push(origins?.[place]); });
    for (const [a, b, c] of triangles) all.triangles.push([start + a, start + b, start + c]);
  }
  return all;
}

// Returns the matrix of a rotation about y, by `step` of the steps in which a section is revolved.
function revolution(step) {
  const angle = REVOLVED.angle * step / REVOLVED.steps, [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [cos, 0, sin, 0, 0, 1, 0, 0, -sin, 0, cos, 0];
}

// Returns the surface that the edges of a section sweep out when the section is revolved.
function swept({ points, origins }, edges) {
  const turns = Array.from({ length: REVOLVED.steps + 1 }, (_, step) => revolution(step));
  const triangles = turns.slice(1).flatMap((_, step) => [[0, 1, 3], [0, 3, 2]].map((piece) => piece.map((corner) => 2 * step + corner)));
  return joined(edges.map((ends) => ({
    points: turns.flatMap((turn) => ends.map((end) => placed(turn, points[end]))), triangles,
    origins: turns.flatMap(() => ends.map((end) => origins?.[end])),
  })));
}

const farSection = (sheet) => ({ ...sheet, points: sheet.points.map((point) => placed(revolution(REVOLVED.steps), point)) });
const revolvedSheet = (sheet) => joined([sheet, farSection(sheet), swept(sheet, borderEdges(sheet.points, sheet.triangles))]);

// Returns two sheets of the faces with the indices `places`: `own` on the modelled part, and `copies` on its copies.
// `points` are the part's points, deformed or not.
function sheetsOf(part, points, places, extent) {
  const open = places.filter((place) => !extent.cuts.has(place));
  const faces = (chosen) => chosen.map((place) => part.faces[place]);
  const own = copied(points, trianglesOf(faces(extent.showsCuts ? places : open), "fine"), extent.matrices, [0]);
  const copies = copied(points, extent.simplified(faces(open)), extent.matrices, [...extent.matrices.keys()].slice(1));
  if (!extent.revolved) return { own, copies };
  const around = [own, copies].flatMap((sheet) => [farSection(sheet), swept(sheet, borderEdges(sheet.points, sheet.triangles))]);
  return { own, copies: joined([copies, ...around]) };
}
