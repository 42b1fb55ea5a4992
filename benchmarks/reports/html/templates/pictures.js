// Connects a picture's controls and legend to its Plotly figure.
"use strict";

const parts = new WeakMap(), cameras = new Map(); // `cameras` holds only the cameras that the reader has moved

function partAt(plot) {
  const script = plot.closest(".pictures").querySelector("script");
  if (!parts.has(script)) parts.set(script, partOf(JSON.parse(script.textContent)));
  return parts.get(script);
}

function controlsOf(plot) {
  const control = (name) => plot.parentElement.querySelector(`[name=${name}]`);
  const keys = [...plot.closest(".pictures").querySelectorAll("[data-mark]")];
  const switches = ["edges", "whole", "through", "full"].map((name) => [name, control(name)?.checked ?? false]);
  const only = keys.findIndex((key) => key.getAttribute("aria-pressed") === "true");
  return {
    ...Object.fromEntries(switches), colour: control("colour")?.value, scale: +control("scale")?.value, only: only < 0 ? undefined : only,
    colours: keys.map((key) => key.dataset.colour), tags: keys.map((key) => key.dataset.tag),
    hidden: [...plot.parentElement.querySelectorAll("[name=kind]:not(:checked)")].map((box) => box.value),
  };
}

// Returns Plotly's data and layout for the current controls, and updates the text around the plot.
function pictureOf(plot) {
  const figure = plot.parentElement, named = (name) => figure.querySelector(`[name=${name}]`), isProblem = figure.matches(".problem");
  const aspect = Math.max(0.5, (plot.clientWidth - (isProblem ? 0 : 70)) / plot.clientHeight);
  const { data, layout, note, factor, hasPeak } = (isProblem ? marksFigure : fieldFigure)(partAt(plot), controlsOf(plot), aspect);
  layout.scene.camera = cameras.get(plot) ?? layout.scene.camera;
  named("note").textContent = note;
  if (!isProblem) {
    named("factor").textContent = `displacements × ${factor.toLocaleString("en", { maximumSignificantDigits: 3 })}`;
    named("full").closest("span").hidden = !hasPeak;
  }
  return { data, layout };
}

// On the page of a mesh, a click on a face adds the face's group to the line `on = [...]`, or removes the group again.
function pick(plot, number) {
  const figure = plot.parentElement, key = figure.querySelector(`[data-mark="${number}"]`), line = figure.querySelector(".picked");
  if (!key || !line) return;
  key.closest("tr").classList.toggle("chosen");
  key.scrollIntoView({ block: "nearest" });
  const names = [...figure.querySelectorAll(".chosen b")].map((name) => JSON.stringify(name.textContent));
  line.textContent = names.length ? `on = ${names.length > 1 ? `[${names.join(", ")}]` : names[0]}` : "";
}

// Listens to the controls of all pictures. `redraw` is called with each plot whose controls change.
function listenToPictures(redraw) {
  for (const figure of document.querySelectorAll(".field")) {
    const plot = figure.querySelector(".plot"), keys = [...figure.querySelectorAll("[data-mark]")];
    figure.querySelector(".controls").addEventListener("change", ({ target }) => {
      if (target.name === "whole") cameras.delete(plot);
      redraw(plot);
    });
    for (const key of keys) {
      key.addEventListener("click", () => {
        const wasAlone = key.getAttribute("aria-pressed") === "true";
        keys.forEach((other) => other.setAttribute("aria-pressed", other === key && !wasAlone));
        redraw(plot);
      });
    }
    // Plotly's click event is not used, because it fires repeatedly while the button is down, even during a drag.
    let pressedAt;
    plot.addEventListener("pointerdown", ({ x, y }) => { pressedAt = [x, y]; }, true);
    plot.addEventListener("pointerup", ({ x, y, target }) => {
      if (target.matches("canvas") && Math.hypot(x - pressedAt[0], y - pressedAt[1]) < 4) pick(plot, plot.dataset.pointedAt);
    }, true);
  }
}

// Listens to Plotly's events. This is repeated after each drawing, because purging a plot removes its listeners.
function listenToPlot(plot) {
  const listeners = {
    plotly_relayout: (change) => change["scene.camera"] && cameras.set(plot, change["scene.camera"]),
    plotly_hover: ({ points: [point] }) => { plot.dataset.pointedAt = point.data.customdata?.[point.pointNumber]; },
    plotly_unhover: () => delete plot.dataset.pointedAt,
  };
  for (const [event, listener] of Object.entries(listeners)) {
    plot.removeAllListeners?.(event);
    plot.on?.(event, listener);
  }
}
