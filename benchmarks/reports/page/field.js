// The deformed mesh as a Plotly figure, from the packed surface that benchmarks/reports/surface.py writes.
"use strict";

// For a face with so many nodes: its triangles, and the loop of nodes around it.
const FACES = {
  3: { triangles: [[0, 1, 2]], loop: [0, 1, 2] },
  4: { triangles: [[0, 1, 2], [0, 2, 3]], loop: [0, 1, 2, 3] },
  6: { triangles: [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]], loop: [0, 3, 1, 4, 2, 5] },
  8: { triangles: [[0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7], [4, 5, 6], [4, 6, 7]], loop: [0, 4, 1, 5, 2, 6, 3, 7] },
  9: {
    triangles: [[0, 4, 8], [4, 1, 8], [1, 5, 8], [5, 2, 8], [2, 6, 8], [6, 3, 8], [3, 7, 8], [7, 0, 8]],
    loop: [0, 4, 1, 5, 2, 6, 3, 7],
  },
};

function unpackColumns({ data, low, step }) {
  const bytes = new DataView(Uint8Array.from(atob(data), (character) => character.charCodeAt(0)).buffer);
  const length = bytes.byteLength / 2 / low.length;
  return low.map((base, column) =>
    Array.from({ length }, (_, row) => base + step[column] * bytes.getUint16(2 * (row * low.length + column), true)));
}

const span = (values) => values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);

function topology(faces) {
  const triangles = [[], [], []], edges = new Set();
  for (const nodes of faces.map(unpackColumns)) {
    const { triangles: pieces, loop } = FACES[nodes.length];
    for (let face = 0; face < nodes[0].length; face++) {
      for (const piece of pieces) piece.forEach((node, corner) => triangles[corner].push(nodes[node][face]));
      loop.forEach((node, place) => {
        const a = nodes[node][face], b = nodes[loop[(place + 1) % loop.length]][face];
        edges.add(Math.min(a, b) * 65536 + Math.max(a, b));
      });
    }
  }
  return { triangles, edges: [...edges] };
}

// A round factor that makes the largest displacement about a twentieth of the part. It never shrinks one.
function magnification(size, largest) {
  const wanted = largest > 0 ? size / 16 / largest : 1, power = 10 ** Math.floor(Math.log10(wanted));
  return Math.max(1, power * [5, 2, 1].find((digit) => digit * power <= wanted * 1.000001));
}

function fieldFigure(surface, controls, camera) {
  const points = unpackColumns(surface.points), moves = unpackColumns(surface.displacement);
  const size = Math.max(...points.map(span).map(([low, high]) => high - low));
  const factor = magnification(size, surface.largest_displacement) * controls.scale;
  const moved = points.map((along, axis) => along.map((value, node) => value + factor * moves[axis][node]));
  const { triangles: [i, j, k], edges } = topology(surface.faces), [x, y, z] = moved;
  const flat = surface.dim === 2, stress = controls.colour === "stress", micro = surface.largest_displacement < 0.1;
  const unit = stress ? "MPa" : micro ? "µm" : "mm";
  const intensity = stress
    ? unpackColumns(surface.von_mises)[0]
    : x.map((_, node) => Math.hypot(moves[0][node], moves[1][node], moves[2][node]) * (micro ? 1e3 : 1));
  const data = [{
    type: "mesh3d", x, y, z, i, j, k, intensity, colorscale: "Viridis", cmin: 0, cmax: span(intensity)[1] || 1,
    flatshading: true, hovertemplate: `%{intensity:.4g} ${unit}<extra></extra>`,
    lighting: { ambient: flat ? 1 : 0.8, diffuse: flat ? 0 : 0.45, specular: 0, fresnel: 0, facenormalsepsilon: 0 },
    colorbar: { title: { text: unit }, thickness: 10, len: 0.8, outlinewidth: 0, exponentformat: "e" },
  }];
  if (controls.edges) {
    const [ex, ey, ez] = moved.map((along) => edges.flatMap((edge) => [along[Math.floor(edge / 65536)], along[edge % 65536], null]));
    const line = { color: "#c8d0d8", width: 1.5 };
    data.push({ type: "scatter3d", mode: "lines", x: ex, y: ey, z: flat ? ez.map((v) => v === null ? v : size / 2000) : ez, line, hoverinfo: "skip" });
  }
  return { data, layout: { margin: { l: 0, r: 0, t: 0, b: 0 }, scene: scene(moved, flat, camera) }, factor };
}

// True proportions, seen mostly along the axis in which the part is thinnest.
function scene(points, flat, camera) {
  const spans = points.map(span), lengths = spans.map(([low, high]) => high - low), diagonal = Math.hypot(...lengths);
  const result = { aspectmode: "manual", aspectratio: {}, dragmode: "orbit" }, eye = {};
  const order = [0, 1, 2].sort((a, b) => lengths[a] - lengths[b]);
  [..."xyz"].forEach((name, axis) => {
    const margin = diagonal / 100, range = [spans[axis][0] - margin, spans[axis][1] + margin];
    result[`${name}axis`] = { range, visible: false, showspikes: false };
    result.aspectratio[name] = (range[1] - range[0]) / diagonal * 2;
    eye[name] = flat ? 2.3 * (name === "z") : [1.6, -1.2, 0.9][order.indexOf(axis)];
  });
  const up = Object.fromEntries([..."xyz"].map((name, axis) => [name, +(axis === (flat ? 1 : order[0]))]));
  return { ...result, camera: camera ?? { eye, up } };
}
