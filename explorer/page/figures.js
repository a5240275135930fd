// What is drawn afresh for each step.

import { cellOf, lastUpTo, make, prose, toned } from "./dom.js";
import { flowOf } from "./flow.js";
import { graphOf } from "./graph.js";
/** @import { Cell, Figure, Frames, Widget } from "./model" */

/** @param {Extract<Figure, { kind: "table" }>} table */
function tableOf({ heading, rows }) {
  const body = rows.map((row) => make("tr", "", ...row.map((cell, column) => make(column ? "td" : "th", "", cellOf(cell)))));
  const content = rows.length > 0 ? make("table", "", ...body) : make("div", "empty", "empty");
  return make("div", "table", ...(heading ? [make("h3", "", heading)] : []), content);
}

/** @param {Extract<Figure, { kind: "rule" }>} rule */
function ruleOf({ name, premises, conclusion }) {
  const above = premises.map(([label, cell]) => make("div", "premise", make("span", "name", label), make("span", toned(cell.tone), ...prose(cell.text))));
  return make("div", "rule", ...above, make("div", "bar", cellOf(name, "rule-name")), make("div", "conclusion", cellOf(conclusion)));
}

/** @param {[number, string, Cell][]} fields */
function bitsOf(fields) {
  let high = fields.reduce((sum, [width]) => sum + width, 0);
  const boxes = fields.map(([width, name, value]) => {
    const range = width === 1 ? `${high - 1}` : `${high - 1}–${high - width}`;
    const box = make("div", "field", cellOf(value, "value"), make("span", "name", `${name} ${range}`));
    box.style.flexGrow = String(width);
    high -= width;
    return box;
  });
  return make("div", "bits", ...boxes);
}

/**
 * @param {Figure} figure
 * @returns {{ element: HTMLElement, connect?: () => void }}
 */
function drawFigure(figure) {
  switch (figure.kind) {
    case "text":
      return { element: make("p", toned(figure.text.tone), ...prose(figure.text.text)) };
    case "table":
      return { element: tableOf(figure) };
    case "rule":
      return { element: ruleOf(figure) };
    case "bits":
      return { element: bitsOf(figure.fields) };
    case "graph":
      return graphOf(figure.records);
    case "flow":
      return flowOf(figure.lanes, figure.stations);
  }
}

/**
 * @param {Frames} frames
 * @returns {Widget}
 */
export function framesWidget({ starts, frames }) {
  const element = make("div", "figures");
  return {
    element,
    show({ step }) {
      const drawn = (frames[lastUpTo(starts, step)] ?? []).map(drawFigure);
      element.replaceChildren(...drawn.map((it) => it.element));
      for (const it of drawn) it.connect?.();
    },
  };
}
