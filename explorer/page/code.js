// Source text and listings, with the step's marks and any chains.

import { arrow, make, prose, reveal, shape, toned } from "./dom.js";
/** @import { Code, Host, Mark, Widget } from "./model" */

/** @typedef {{ row: HTMLElement, content: HTMLElement, labels: HTMLElement, text: string, links: Mark[] }} Line */

/** @param {{ text: number, line: number }} place */
const lineKey = (place) => `${place.text}:${place.line}`;

/**
 * The class of each character of a line.
 * @param {string} text
 * @param {Code} code
 */
function syntaxOf(text, code) {
  const comment = code.comment ? text.indexOf(code.comment) : -1;
  const [before, after] = comment < 0 ? [text, ""] : [text.slice(0, comment), text.slice(comment)];
  /** @param {string} token */
  const kind = (token) => {
    if (code.keywords.includes(token)) return "keyword";
    if (token === "->") return "unbroken";
    if (/^(\d|[0-9a-f]{8}$)/.test(token)) return "number";
    return /^[A-Z]/.test(token) ? "upper" : "";
  };
  const tokens = before.match(/[\w']+|->|[^\w']/gu) ?? [];
  return [...tokens.flatMap((token) => Array.from(token).fill(kind(token))), ...Array.from(after).fill("comment")];
}

/**
 * @param {Line} line
 * @param {Mark[]} marks
 * @param {Code} code
 */
function paintLine(line, marks, code) {
  const characters = Array.from(line.text);
  const classes = syntaxOf(line.text, code);
  for (const [kind, list] of /** @type {const} */ ([["linked", line.links], ["marked", marks]])) {
    for (const { from, to } of list) {
      for (let at = from; at < Math.min(to, classes.length); at++) classes[at] += ` ${kind}`;
    }
  }
  const pieces = [];
  for (let start = 0, end = 1; start < characters.length; start = end++) {
    while (classes[end] === classes[start]) end++;
    const text = characters.slice(start, end).join("");
    pieces.push(classes[start] ? make("span", classes[start], text) : text);
  }
  line.content.replaceChildren(...pieces);
  line.row.classList.toggle("current", marks.length > 0);
  line.row.dataset.tone = marks[0]?.tone ?? "";
  const labelled = marks.filter((mark) => mark.label);
  line.labels.replaceChildren(...labelled.map((mark) => make("span", `label ${toned(mark.tone ?? "fresh")}`, ...prose(mark.label ?? ""))));
}

/**
 * Numbers the links of the chains under their lines, and gives a function that joins those lines by arrows.
 * @param {Code} code
 * @param {Map<string, Line>} lines
 * @param {HTMLElement} sheet
 */
function addChains(code, lines, sheet) {
  const layer = shape("svg", { class: "flow" });
  const chains = code.chains.map((chain) =>
    chain.flatMap((link, index) => {
      const line = lines.get(lineKey(link));
      const note = make("div", "link", make("b", "", String(index + 1)), link.label ?? "");
      note.style.setProperty("--indent", `${Math.min(link.from, 24)}ch`);
      line?.links.push(link);
      line?.row.append(note);
      return line ? [line.row] : [];
    }),
  );
  sheet.classList.toggle("has-flow", chains.length > 0);
  sheet.append(layer);
  return () => {
    const arrows = chains.flatMap((rows) =>
      rows.slice(1).flatMap((row, index) => {
        const [from, to] = [rows[index].offsetTop + 13, row.offsetTop + 7];
        const bend = 40 - Math.min(46, 14 + Math.abs(to - from) / 9);
        return row === rows[index] ? [] : [arrow(`M 42 ${from} C ${bend} ${from}, ${bend} ${to}, 38 ${to}`, [44, to], 0)];
      }),
    );
    layer.replaceChildren(...arrows);
  };
}

/**
 * @param {Code} code
 * @param {Host} host
 * @returns {Widget}
 */
export function codeWidget(code, host) {
  /** @type {Map<string, Line>} */
  const lines = new Map();
  /** @type {Map<string, number[]>} */
  const visits = new Map();
  code.marks.forEach((marks, step) => {
    for (const key of marks.map(lineKey)) visits.set(key, visits.get(key) ?? []).get(key)?.push(step);
  });
  const sheet = make("div", "sheet");
  let current = 0;

  /** @param {string} key */
  const visit = (key, isBackward = false) => {
    const steps = visits.get(key) ?? [];
    const next = isBackward ? (steps.findLast((it) => it < current) ?? steps.at(-1)) : (steps.find((it) => it > current) ?? steps[0]);
    if (next === undefined) host.say(`No ${host.view.unit} on this page is at that line.`);
    else host.go({ step: next });
  };
  code.texts.forEach(({ name, lines: texts }, index) => {
    if (name) sheet.append(make("div", "file", name));
    texts.forEach(([number, text], position) => {
      const missing = position > 0 ? number - texts[position - 1][0] - 1 : 0;
      if (missing > 0) sheet.append(make("div", "gap", `${missing} lines left out`));
      const key = lineKey({ text: index, line: number });
      const [content, labels] = [make("span", "text"), make("span", "labels")];
      const row = make("div", "line", make("span", "gutter", String(number)), make("span", "words", content, labels));
      row.style.setProperty("--hang", `${Math.min(24, text.length - text.trimStart().length)}ch`);
      if (code.marks.length > 1) {
        row.classList.toggle("visited", visits.has(key));
        row.addEventListener("click", (event) => getSelection()?.type === "Range" && !event.shiftKey || visit(key, event.shiftKey));
      }
      lines.set(key, { row, content, labels, text, links: [] });
      sheet.append(row);
    });
  });
  const drawChains = addChains(code, lines, sheet);
  for (const line of lines.values()) paintLine(line, [], code);

  const element = make("div", "code", sheet);
  /** @type {Mark[]} */
  let shown = [];
  return {
    element,
    show({ step }) {
      const marks = code.marks[Math.min(step, code.marks.length - 1)] ?? [];
      for (const key of new Set([...shown, ...marks].map(lineKey))) {
        const line = lines.get(key);
        if (line) paintLine(line, marks.filter((mark) => lineKey(mark) === key), code);
      }
      [shown, current] = [marks, step];
      drawChains();
      const first = marks[0] ?? code.chains[0]?.[0];
      const row = first && lines.get(lineKey(first))?.row;
      if (row) reveal(element, row.offsetTop, row.offsetHeight);
    },
    key(key) {
      const isOurs = key.toLowerCase() === "l" && shown.length > 0;
      if (isOurs) visit(lineKey(shown[0]), key === "L");
      return isOurs;
    },
  };
}
