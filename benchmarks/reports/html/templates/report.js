// Draws the plots near the screen first, and the others in idle time, so that a page with hundreds of plots opens at once.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const isField = (plot) => plot.parentElement.matches(".field");
const stored = (plot) => JSON.parse(plot.nextElementSibling.textContent);
const AXIS = { automargin: true, gridcolor: "#eef1f4", zerolinecolor: "#c9d1da", linecolor: "#9aa5b1", exponentformat: "e", title: { standoff: 6 } };
const template = () => structuredClone({
  layout: {
    font: { family: getComputedStyle(document.body).fontFamily, size: 11, color: "#1c2530" },
    margin: { l: 48, r: 8, t: 8, b: 36 }, showlegend: false, hoverlabel: { namelength: -1 }, xaxis: AXIS, yaxis: AXIS,
  },
});
const config = (...buttons) => ({ displaylogo: false, modeBarButtons: [[...buttons, "toImage"]] });
const MOST_FIELDS = 6;

function fieldOf(plot) {
  const { data, layout } = pictureOf(plot);
  return { data, layout: { ...layout, template: template() } };
}

// Draws a 3D picture. If that fails, the caption says why.
async function drawField(plot) {
  try {
    const { data, layout } = fieldOf(plot);
    plot.querySelector("img")?.remove();
    await Plotly.react(plot, data, layout, { ...config("orbitRotation", "pan3d", "zoom3d", "resetCameraDefault3d"), scrollZoom: false });
    listenToPlot(plot);
  } catch (error) {
    Plotly.purge(plot);
    plot.parentElement.querySelector("[name=note]").textContent = `This picture cannot be drawn (${error.message}).`;
  }
}

async function draw(plot) {
  plot.dataset.state = "drawing";
  if (isField(plot)) {
    await drawField(plot);
  } else {
    const { data, layout } = stored(plot);
    const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom"; // a finger scrolls the page
    await Plotly.newPlot(plot, data, { ...layout, dragmode, template: template() }, config("autoScale2d", "resetScale2d"));
  }
  if (plot.dataset.state) plot.dataset.state = "drawn";
}

// A browser allows only a few WebGL contexts, so the picture furthest from the screen is purged to free its context.
function release(plot) {
  const contexts = all("canvas", plot).map((canvas) => canvas.getContext("webgl"));
  Plotly.purge(plot);
  contexts.forEach((context) => context?.getExtension("WEBGL_lose_context")?.loseContext());
  delete plot.dataset.state;
}

const liveFields = () => all(".field .plot[data-state]");
const offScreen = (plot) => Math.abs(plot.getBoundingClientRect().top - innerHeight / 2);
const nearScreen = new IntersectionObserver((entries) => {
  if (document.body.matches(".printing")) return;
  for (const { target: plot, isIntersecting } of entries) {
    if (!isIntersecting || plot.dataset.state) continue;
    if (isField(plot) && liveFields().length >= MOST_FIELDS) release(liveFields().sort((a, b) => offScreen(b) - offScreen(a))[0]);
    draw(plot);
  }
}, { rootMargin: "700px" });
const resized = new ResizeObserver((entries) => {
  for (const { target: plot, contentRect: { width } } of entries) {
    const drawnWidth = plot.querySelector(".main-svg")?.getAttribute("width");
    if (plot.dataset.state === "drawn" && width && Math.abs(width - drawnWidth) > 1) Plotly.Plots.resize(plot);
  }
});
const watch = () => all(".plot").forEach((plot) => { nearScreen.unobserve(plot); nearScreen.observe(plot); resized.observe(plot); });
watch();

const whenIdle = window.requestIdleCallback ?? ((work) => setTimeout(work, 100));
whenIdle(async function drawAhead() {
  const roomForField = liveFields().length < MOST_FIELDS;
  const next = all(".plot:not([data-state], details .plot)").find((plot) => roomForField || !isField(plot));
  if (!next || document.body.matches(".printing")) return;
  await draw(next);
  whenIdle(drawAhead);
});

listenToPictures(draw);
for (const key of all(".legend [data-trace]")) {
  key.addEventListener("click", () => {
    const visible = key.getAttribute("aria-pressed") !== "true";
    key.setAttribute("aria-pressed", visible);
    Plotly.restyle(key.closest("figure").querySelector(".plot"), { visible }, +key.dataset.trace);
  });
}

const jump = document.getElementById("jump");
jump?.addEventListener("change", () => document.getElementById(jump.value).scrollIntoView());
addEventListener("scroll", () => {
  if (jump) jump.value = all("[data-place]").findLast((place) => place.getBoundingClientRect().top < 120)?.id ?? "top";
}, { passive: true });

// Before printing, every plot is drawn, including the folded ones. The Print button also turns the 3D pictures into images.
function drawForPaper() {
  document.body.classList.add("printing");
  all("details").forEach((fold) => { fold.open = true; });
  return all(".plot").filter((plot) => !isField(plot)).map(draw);
}
document.getElementById("print").addEventListener("click", async ({ target: button }) => {
  button.disabled = true;
  await Promise.all(drawForPaper());
  for (const plot of all(".field .plot")) {
    const picture = new Image();
    try {
      picture.src = await Plotly.toImage(fieldOf(plot), { format: "png", width: 700, height: 400, scale: 2 });
    } catch {
      continue; // the caption already says that this picture cannot be drawn
    }
    release(plot);
    plot.replaceChildren(picture);
    await picture.decode();
  }
  button.disabled = false;
  print();
});
addEventListener("beforeprint", () => document.body.matches(".printing") || drawForPaper());
addEventListener("afterprint", () => { document.body.classList.remove("printing"); watch(); });
