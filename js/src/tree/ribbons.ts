/** Branches as ribbons: as wide as their rows, with a strand for each leaf that they lead to. */

import { classes, svg } from "../dom";
import type { Branch, Outline } from "../outline";
import { BEND, type Layout, lineEnd, type Place, sidesOf } from "./layout";

const MIN_WIDTH = 1.5;
// More strands than this cannot be told apart, so the inner branches of larger trees are plain.
const MAX_STRANDS = 12;

const at = (value: number) => value.toFixed(2);

/** In an indented tree: down from the parent, the first side on the right, and then across. */
function descent(place: Place, offset: number): string {
  const { parent, x, y, thickness } = place;
  if (!parent) return place.card ? course(place, offset) : "";
  const side = parent.children[0] === place ? 1 : -1;
  const start = parent.x + (side * (parent.thickness - thickness)) / 2;
  const radius = thickness / 2 + 5;
  const turn = at(radius + offset);
  return (
    `M${at(start - offset)} ${at(parent.y)}V${at(y - radius)}` +
    `a${turn} ${turn} 0 0 0 ${turn} ${turn}H${at(x)}`
  );
}

/** The line that runs `offset` below the middle of the ribbon leading to `place`. */
function course(place: Place, offset: number): string {
  const { parent, x, y, thickness } = place;
  if (!parent) return `M0 ${at(y + offset)}H${at(x)}`;

  const down = y > parent.y ? 1 : -1;
  const start = parent.y + (down * (parent.thickness - thickness)) / 2;
  const radius = Math.min(Math.abs(y - start) / 2, thickness / 2 + 7);
  // Strands turn about one centre, so they stay side by side through both bends.
  const [first, second] = [radius - down * offset, radius + down * offset];
  const arc = (size: number, clockwise: boolean) =>
    `a${at(size)} ${at(size)} 0 0 ${Number(clockwise)} ${at(size)} ${at(down * size)}`;
  return (
    `M${at(parent.x)} ${at(start + offset)}H${at(parent.x + BEND - radius)}` +
    `${arc(first, down > 0)}V${at(y - down * radius)}${arc(second, down < 0)}H${at(x)}`
  );
}

export function drawRibbon(outline: Outline, place: Place, layout: Layout): SVGElement {
  const { indented } = layout;
  // A compact leaf has its label where the ribbon would run, so a faint line goes on to its card.
  const short = layout.headings && place.card && place.parent;
  const { branch, thickness } = place;
  const strand = (offset: number, width: number, owner: Branch) => {
    const color = outline.cluster(owner.data.cluster)?.color;
    return svg("path", {
      class: classes({ strand: true, plain: !color }),
      "data-owner": owner.data.id,
      d: (indented ? descent : course)(short ? { ...place, x: place.label.x - 3 } : place, offset),
      stroke: color,
      "stroke-width": width.toFixed(2),
    });
  };
  const group = svg("g", { "data-node": branch.data.id, "data-test": `branch-${branch.data.id}` });
  if (short) {
    const d = `M${at(lineEnd(place))} ${at(place.y)}H${at(place.x)}`;
    group.append(svg("path", { class: "leader", d }));
  }
  const stranded = outline.view.nodes.length < 2 * MAX_STRANDS && thickness >= MIN_WIDTH;
  if (!stranded) {
    group.append(strand(0, Math.max(thickness, MIN_WIDTH), branch));
    return group;
  }
  let edge = -thickness / 2;
  const leavesOf = (top: Branch): Branch[] =>
    top.children ? sidesOf(top, indented).flatMap(leavesOf) : [top];
  for (const leaf of leavesOf(branch)) {
    const width = (thickness * leaf.data.rows) / branch.data.rows;
    group.append(strand(edge + width / 2, width, leaf));
    edge += width;
  }
  return group;
}
