// The undeformed part with its supports, loads, contacts and probes, or with its groups, as a Plotly figure.
"use strict";

const BODY = { own: "#c3ccd6", copies: "#e4e9ee", outline: "#5f6b78", mesh: "#9aa6b3" };
const TINT = { own: 0.35, copies: 0.6 }; // the fraction of white in a painted face's colour, so that the symbols stand out
const SYMBOL = { arrow: 0.11, head: 0.035, cone: 0.032, sides: 8, most: 60 }; // lengths are fractions of the part's size

function marksFigure(part, controls, aspect) {
  const extent = extentOf(part, controls.whole), box = wholeBox(part, extent), { size } = box;
  const every = part.marks.map((mark, number) => ({ ...mark, number, colour: controls.colours[number], tag: controls.tags[number] }));
  const marks = every.filter((mark) => controls.only === undefined ? !controls.hidden.includes(mark.kind) : mark.number === controls.only);
  const through = !extent.flat && (controls.through || controls.only !== undefined);
  const owners = ownersOf(marks);
  const bare = sheetsOf(part, part.points, [...part.faces.keys()].filter((face) => !owners.has(face)), extent);
  const opacity = through ? 0.4 : 1;
  const traces = [
    ...marks.filter((mark) => mark.kind === "obstacle").map((mark) => obstacleTrace(mark, mark.colour, extent, size)),
    meshTrace(bare.own, extent.flat, { color: BODY.own, opacity }),
    meshTrace(bare.copies, extent.flat, { color: BODY.copies, opacity }),
    paintTrace(part, marks, owners, extent, size),
    ...bodyLines(part, extent, size, controls.edges),
    ...byColour(marks).flatMap((alike) => [markLines(alike, extent, size), ...symbolTraces(alike, extent, box)]),
    groupTags(marks, extent, size),
  ];
  const figure = figureOf(traces, part, extent, aspect);
  figure.layout.scene.annotations = probeTags(marks);
  return { ...figure, note: "" };
}

// Returns, for each painted face, the mark whose colour it gets. If several marks paint a face, the smallest mark wins.
function ownersOf(marks) {
  const owners = new Map();
  for (const mark of marks.toSorted((a, b) => b.faces.length - a.faces.length)) mark.faces.forEach((face) => owners.set(face, mark));
  return owners;
}

const isGroup = (mark) => ["volumes", "faces", "curves", "nodes"].includes(mark.kind);
const byColour = (marks) => [...new Set(marks.map((mark) => mark.colour))].map((colour) => marks.filter((mark) => mark.colour === colour));
const copiesOf = (mark, { matrices }) => ["probe", "cut"].includes(mark.kind) ? [IDENTITY] : matrices;

// Paints all marks in one trace, because a CAD file may have hundreds. The trace's `customdata` are the marks' numbers.
function paintTrace(part, marks, owners, extent, size) {
  const painted = marks.filter((mark) => mark.kind !== "obstacle").flatMap((mark) => {
    const faces = mark.faces.filter((face) => owners.get(face) === mark);
    const { own, copies } = sheetsOf(part, part.points, faces, extent);
    const inner = copied(mark.points, mark.triangles, copiesOf(mark, extent));
    const bands = extent.revolved && !mark.faces.length && !["probe", "cut"].includes(mark.kind) ? [bandsOf(mark, extent, size)] : [];
    return [
      { mark, sheet: joined([own, inner]), tint: tinted(mark.colour, TINT.own) },
      { mark, sheet: joined([copies, ...bands]), tint: tinted(mark.colour, TINT.copies) },
    ];
  });
  const palette = [...new Set(painted.map(({ tint }) => tint))];
  const perPoint = (value) => painted.flatMap((piece) => Array(piece.sheet.points.length).fill(value(piece)));
  return meshTrace(joined(painted.map(({ sheet }) => sheet)), extent.flat, {
    intensity: perPoint(({ tint }) => palette.indexOf(tint) + 0.5), cmin: 0, cmax: palette.length,
    colorscale: palette.flatMap((colour, place) => [0, 1].map((end) => [(place + end) / palette.length, colour])),
    text: perPoint(({ mark }) => plainText(mark.label)), customdata: perPoint(({ mark }) => mark.number),
    hoverinfo: "text", hoverlabel: { bgcolor: "white" },
  });
}

// Returns the surface that a mark's lines sweep out on a body of revolution, just outside the body.
// The body lies to the left of each line.
function bandsOf(mark, { matrices }, size) {
  const outside = mark.lines.flatMap((ends) => {
    const [start, end] = ends.map((point) => mark.points[point]), normal = unit(cross(plus(end, start, -1), [0, 0, 1]));
    return matrices.flatMap((matrix) => [start, end].map((point) => placed(matrix, plus(point, normal, size / 500))));
  });
  return swept({ points: outside }, Array.from({ length: outside.length / 2 }, (_, line) => [2 * line, 2 * line + 1]));
}

function bodyLines(part, extent, size, withMesh) {
  if (part.detail === "thinned") return [];
  const triangles = trianglesOf(part.faces.filter((_, face) => !extent.cuts.has(face)), "fine");
  const edges = (part.dim === 2 ? borderEdges : sharpEdges)(part.points, triangles);
  const above = (lines) => lines.map((ends) => ends.map((end) => lifted(end, 0.5, extent, size)));
  const outline = linesOn(part.points, edges, extent.matrices);
  const far = extent.revolved ? outline.map((ends) => ends.map((end) => placed(revolution(REVOLVED.steps), end))) : [];
  return [
    lineTrace(above(outline.concat(far)), { color: BODY.outline, width: 2 }),
    lineTrace(above(withMesh ? linesOn(part.points, meshEdges(part.faces), [IDENTITY]) : []), { color: BODY.mesh, width: 1 }),
  ];
}

// Draws the lines of marks of one colour. A marked curve is drawn wider than the border around painted faces.
function markLines(marks, extent, size) {
  const { colour, kind } = marks[0], isBorder = marks.every((mark) => mark.faces.length) || ["probe", "cut"].includes(kind);
  const lines = marks.flatMap((mark) => linesOn(mark.points, mark.lines, mark.faces.length ? [IDENTITY] : copiesOf(mark, extent)));
  const above = lines.map((ends) => ends.map((end) => lifted(end, kind === "probe" ? 3 : 2, extent, size)));
  return lineTrace(above, { color: colour, width: isBorder ? 3.5 : 7 });
}

function symbolTraces(marks, extent, { size, centre }) {
  const cones = [], shafts = [], dots = [];
  for (const mark of marks) {
    for (const { at, direction, normal } of symbolsOf(mark, extent)) {
      const position = lifted(at, 3, extent, size), way = unit(direction);
      if (!norm(direction)) {
        if (mark.kind === "probe" || !(mark.faces.length || mark.lines.length || mark.triangles.length)) dots.push(position);
      } else if (mark.arrows) {
        // An arrow that pushes ends on the body, and any other arrow starts there. An arrow along a face is lifted off the face.
        const length = size * Math.max(SYMBOL.head, SYMBOL.arrow * norm(direction));
        const start = plus(position, normal, size * SYMBOL.head * 0.4 * norm(cross(way, normal)));
        const outward = norm(normal) > 0.5 ? normal : unit(plus(at, centre, -1));
        const tip = dot(way, outward) < -0.3 ? start : plus(start, way, length);
        shafts.push([plus(tip, way, -length), plus(tip, way, -size * SYMBOL.head / 2)]);
        cones.push(cone(tip, way, size * SYMBOL.head, 0.28));
      } else {
        cones.push(cone(position, way, size * SYMBOL.cone, 0.45));
      }
    }
  }
  const { colour } = marks[0], marker = { color: colour, size: 4 };
  return [
    meshTrace(joined(cones), extent.flat, { color: colour }), lineTrace(shafts, { color: colour, width: 4 }),
    { type: "scatter3d", mode: "markers", ...columns(dots), marker, hoverinfo: "skip" },
  ];
}

// Returns a mark's symbols on every copy. With many copies, each gets only the first few symbols, which lie furthest apart.
function symbolsOf(mark, extent) {
  const matrices = copiesOf(mark, extent), sites = [...new Set(mark.symbols.map((row) => `${row.slice(0, 3)}`))];
  const share = Math.max(1, Math.min(Math.ceil(sites.length / Math.sqrt(matrices.length)), Math.floor(SYMBOL.most / matrices.length)));
  const kept = new Set(sites.slice(0, isGroup(mark) ? Infinity : share));
  return matrices.flatMap((matrix) => mark.symbols.filter((row) => kept.has(`${row.slice(0, 3)}`)).map((row) => {
    const direction = row.slice(3, 6);
    return { at: placed(matrix, row), direction: turned(matrix, norm(direction) > 1e-3 ? direction : [0, 0, 0]), normal: turned(matrix, row.slice(6)) };
  }));
}

// Returns the sheet of a cone. `width` is the radius of the cone's base divided by its length.
function cone(tip, way, length, width) {
  const across = unit(cross(way, Math.abs(way[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0])), third = cross(way, across), base = plus(tip, way, -length);
  const rim = Array.from({ length: SYMBOL.sides }, (_, side) => 2 * Math.PI * side / SYMBOL.sides)
    .map((angle) => plus(plus(base, across, width * length * Math.cos(angle)), third, width * length * Math.sin(angle)));
  const triangles = rim.flatMap((_, side) => [0, 1].map((end) => [end, 2 + side, 2 + (side + 1) % SYMBOL.sides]));
  return { points: [tip, base, ...rim], triangles };
}

// A group's number is placed just outside its face, so that the body hides the numbers on the far side.
function groupTags(marks, extent, size) {
  const groups = marks.filter((mark) => isGroup(mark) && mark.symbols.length);
  const points = groups.map(({ symbols: [row] }) => lifted(plus(row, row.slice(6), size / 30), 4, extent, size));
  const text = groups.map((mark) => mark.tag), textfont = { size: 13, color: "#1c2530" };
  const names = { hovertext: groups.map((mark) => plainText(mark.label)), customdata: groups.map((mark) => mark.number), hoverinfo: "text" };
  return { type: "scatter3d", mode: "text", ...columns(points), text, textfont, textposition: "middle center", ...names };
}

// A probe's letter is visible from every side. The letters point in different directions, since probes may share a point.
function probeTags(marks) {
  return marks.filter((mark) => mark.kind === "probe" && mark.symbols.length).map(({ symbols: [[x, y, z]], tag, colour }, place) => ({
    x, y, z, text: tag, ax: 26 * Math.cos(0.9 + 2.4 * place), ay: -26 * Math.sin(0.9 + 2.4 * place), arrowhead: 0, arrowwidth: 1,
    arrowcolor: colour, bgcolor: colour, borderpad: 2, font: { color: "white", size: 11 },
  }));
}
