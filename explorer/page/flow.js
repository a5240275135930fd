// Control as it passes from place to place. Each place stands in its lane, below the one before.

import { arrow, cellOf, make, shape, toned } from "./dom.js";
/** @import { Station } from "./model" */

/**
 * An arrow down to a box in the same lane, or down and across to one in another.
 * @param {DOMRect} from
 * @param {DOMRect} to
 * @param {DOMRect} origin
 */
function passage(from, to, origin) {
  const [x, y] = [from.x + 16 - origin.x, from.bottom - origin.y];
  const [endX, endY] = [to.x + 16 - origin.x, to.y - origin.y];
  return arrow(`M ${x} ${y} V ${y + 6} H ${endX} V ${endY - 5}`, [endX, endY], 90);
}

/**
 * A flow, and a function that draws its arrows once it is laid out, and brings its last station into sight.
 * @param {string[]} lanes
 * @param {Station[]} stations
 */
export function flowOf(lanes, stations) {
  const boxes = stations.map(({ title }) => make("div", `place ${toned(title.tone)}`, title.text));
  const cells = stations.map(({ lane, way, note }, index) => {
    const label = make("div", "way", make("b", "", way), cellOf({ text: note ?? "" }));
    const cell = make("div", "station", ...(way ? [label] : []), boxes[index]);
    cell.style.gridArea = `${index + 2} / ${lane + 1}`;
    return cell;
  });
  boxes.at(-1)?.classList.add("latest");
  const layer = shape("svg", { class: "passages" });
  const element = make("div", "lanes", layer, ...lanes.map((name) => make("h3", "", name)), ...cells);
  element.style.gridTemplateColumns = `repeat(${lanes.length}, minmax(0, 1fr))`;
  const connect = () => {
    const [origin, ...places] = [element, ...boxes].map((it) => it.getBoundingClientRect());
    layer.replaceChildren(...places.slice(1).map((to, index) => passage(places[index], to, origin)));
    const scroller = element.parentElement;
    if (scroller) scroller.scrollTop = scroller.scrollHeight;
  };
  return { element, connect };
}
