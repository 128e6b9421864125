/** The card of a leaf or of a folded branch: its name, its size and its outcomes. */

import { svg } from "../dom";
import * as format from "../format";
import type { Branch, Outline } from "../outline";
import { drawText, type Line, type Ruler } from "./text";

const INSET = 16;
const PADDING = 10;
const LINE = 16;
const MAX_NAME = 190;
const MAX_OUTCOME = 130;

export interface Card {
  /** Each has text on the left, and may have a figure on the right. */
  rows: [Line, Line?][];
  width: number;
  height: number;
}

export function cardOf(outline: Outline, branch: Branch, ruler: Ruler): Card {
  const { data } = branch;
  const cluster = outline.cluster(data.cluster);
  const name = cluster?.name ?? `${branch.leaves().length} leaves folded`;
  const size = [cluster?.number && `#${cluster.number}`, format.size(data.size)];
  if (cluster && cluster.leaves.length > 1) {
    size.push(`part ${cluster.leaves.indexOf(data.id) + 1}/${cluster.leaves.length}`);
  }
  const rows: Card["rows"] = ruler.lines(name, "name", MAX_NAME, 3).map((line) => [line]);
  rows.push([ruler.line(size.filter(Boolean).join(" · "), "size")]);
  if (cluster?.match) {
    rows.push([ruler.line(`precision ${cluster.match[0]} · recall ${cluster.match[1]}`, "size")]);
  }
  outline.view.outcomes.forEach(({ label, on_cards }, position) => {
    const reading = data.outcomes[position];
    if (!on_cards || !reading) return;
    const figure = ruler.line(format.marked(reading), reading.sure ? "figure" : "size");
    rows.push([ruler.line(label, "size", MAX_OUTCOME), figure]);
  });
  const hidden = outline.view.outcomes.filter(({ on_cards }) => !on_cards).length;
  if (hidden) rows.push([ruler.line(`+ ${format.count(hidden, "more figure")}`, "size")]);
  const widths = rows.map(([left, right]) => left.width + (right ? right.width + 12 : 0));
  // A folded branch's card needs room for the unfold button, which overlaps its edge.
  const width = INSET + Math.max(...widths) + PADDING + (cluster ? 0 : 6);
  return { rows, width, height: rows.length * LINE + 12 };
}

export function drawBox(name: string, x: number, width: number, height: number, rx: number) {
  return svg("rect", { class: name, x, y: -height / 2, width, height, rx });
}

export function drawCard(outline: Outline, branch: Branch, card: Card, width: number) {
  const { rows, height } = card;
  const ring = drawBox("ring control", -4, width + 8, height + 8, 11);
  const face = () => drawBox("card", 0, width, height, 7);
  const end = width - PADDING - (branch.children ? 4 : 0);
  const texts = rows.flatMap(([left, right], row) => {
    const y = (row + 1) * LINE + 2 - height / 2;
    return [drawText(left, INSET, y), right && drawText(right, end, y, "end")];
  });
  if (branch.children) {
    // A pile of cards: the leaves are still there, unlike after pruning.
    const behind = [6, 3].map((by) => svg("g", { transform: `translate(${by} ${by})` }, face()));
    return [ring, ...behind, face(), ...drawHiddenColors(outline, branch, height - 12), ...texts];
  }
  const tab = svg("path", {
    d: `M7 ${-height / 2}a7 7 0 0 0-7 7V${height / 2 - 7}a7 7 0 0 0 7 7z`,
    fill: outline.color(branch.data.cluster),
  });
  return [ring, face(), tab, ...texts];
}

function drawHiddenColors(outline: Outline, branch: Branch, span: number): SVGElement[] {
  const leaves = branch.leaves();
  const height = span / leaves.length;
  return leaves.map(({ data }, position) => {
    const y = position * height - span / 2;
    return svg("rect", { x: 6, y, width: 4, height, fill: outline.color(data.cluster) });
  });
}
