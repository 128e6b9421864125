/** The card of a leaf or of a folded branch: its name, its size and its outcomes. */

import { svg } from "../dom";
import * as format from "../format";
import type { Branch, Outline } from "../outline";
import { drawText, type Line, type Ruler } from "./text";

const INSET = 16;
const PADDING = 10;
const LINE = 16;
/** Compact cards share this height, so a name may wrap if there are few. */
const COMPACT = { height: 500, line: 14, padding: 5 };
const FIGURE_GAP = 10;
/** A compact card leaves out outcomes rather than give its name less than this. */
const MIN_NAME = 230;
const MAX_OUTCOME = 130;

export interface Card {
  /** Each has text on the left, and may have a figure on the right. */
  rows: [Line, Line?][];
  /** A compact card has its figures in columns. `end` is measured from the right. */
  columns?: { line: Line; end: number }[];
  width: number;
  height: number;
}

function nameOf(outline: Outline, branch: Branch): string {
  return outline.cluster(branch.data.cluster)?.name ?? `${branch.leaves().length} leaves folded`;
}

function partOf(outline: Outline, { data }: Branch): string | null {
  const leaves = outline.cluster(data.cluster)?.leaves ?? [];
  return leaves.length > 1 ? `part ${leaves.indexOf(data.id) + 1}/${leaves.length}` : null;
}

/** Text wider than `limit` is wrapped or cut. */
export function cardOf(outline: Outline, branch: Branch, ruler: Ruler, limit: number): Card {
  const { data } = branch;
  const cluster = outline.cluster(data.cluster);
  const name = nameOf(outline, branch);
  const size = [format.size(data.size), partOf(outline, branch)];
  const rows: Card["rows"] = ruler.lines(name, "name", limit, 4).map((line) => [line]);
  rows.push([ruler.line(size.filter(Boolean).join(" · "), "size")]);
  if (cluster?.match) {
    rows.push([ruler.line(`precision ${cluster.match[0]} · recall ${cluster.match[1]}`, "size")]);
  }
  outline.view.outcomes.forEach(({ label, on_cards }, position) => {
    const reading = data.outcomes[position];
    if (!on_cards || !reading) return;
    const figure = ruler.line(format.marked(reading), reading.sure ? "figure" : "size");
    rows.push([ruler.line(label, "size", Math.min(MAX_OUTCOME, limit - figure.width)), figure]);
  });
  const hidden = outline.view.outcomes.filter(({ on_cards }) => !on_cards).length;
  if (hidden) rows.push([ruler.line(`+ ${format.count(hidden, "more figure")}`, "size")]);
  const widths = rows.map(([left, right]) => left.width + (right ? right.width + 12 : 0));
  // A folded branch's card needs room for the unfold button, which overlaps its edge.
  const width = INSET + Math.max(...widths) + PADDING + (cluster ? 0 : 6);
  return { rows, width, height: rows.length * LINE + 12 };
}

/** Cards like the rows of a table, and the headings of its columns. */
export function compactCards(outline: Outline, branches: Branch[], ruler: Ruler, width: number) {
  const shares = branches.map(({ data }) => ruler.line(data.size.share, "size"));
  const table = [{ heading: ruler.line("Share", "column"), lines: shares }];
  outline.view.outcomes.forEach(({ label, on_cards }, position) => {
    const lines = branches
      .flatMap(({ data }) => data.outcomes[position] ?? [])
      .map((reading) => ruler.line(format.marked(reading), reading.sure ? "brief" : "size"));
    if (on_cards) table.push({ heading: ruler.line(label, "column", 64), lines });
  });
  const span = ({ heading, lines }: (typeof table)[number]) =>
    FIGURE_GAP + Math.max(heading.width, ...lines.map((line) => line.width));
  const spanFrom = (first: number) => table.slice(first).reduce((sum, at) => sum + span(at), 0);
  const forName = () => width - INSET - PADDING - spanFrom(0);
  while (table.length > 2 && forName() < MIN_NAME) table.pop();

  const most = Math.floor((COMPACT.height / branches.length - COMPACT.padding) / COMPACT.line);
  const names = branches.map((branch) => {
    const name = [nameOf(outline, branch), partOf(outline, branch)].filter(Boolean).join(" · ");
    const lines = ruler.lines(name, "brief", forName(), Math.max(most, 1));
    return lines.at(-1)?.text.endsWith("…") ? [ruler.ending(name, "brief", forName())] : lines;
  });
  const needed =
    INSET + Math.max(...names.flat().map((line) => line.width)) + spanFrom(0) + PADDING;
  const cards = names.map((name, row): Card => {
    const columns = table.flatMap(({ lines: { [row]: line } }, at) =>
      line ? { line, end: spanFrom(at + 1) } : [],
    );
    const height = name.length * COMPACT.line + COMPACT.padding;
    return { rows: name.map((line) => [line]), columns, width: needed, height };
  });
  const headings = table.map(({ heading }, at) => ({
    line: heading,
    end: spanFrom(at + 1) + PADDING,
  }));
  const hidden = outline.view.outcomes.length - (table.length - 1);
  if (hidden) {
    const line = ruler.line(`${format.count(hidden, "more figure")} in the panel`, "column");
    headings.push({ line, end: Math.max(needed - INSET - line.width, spanFrom(0) + PADDING) });
  }
  return { cards, headings };
}

export function drawBox(name: string, x: number, width: number, height: number, rx: number) {
  return svg("rect", { class: name, x, y: -height / 2, width, height, rx });
}

export function drawCard(outline: Outline, branch: Branch, card: Card, width: number) {
  const { rows, columns, height } = card;
  const gap = columns ? 1 : 4;
  const ring = drawBox("ring control", -gap, width + 2 * gap, height + 2 * gap, 7 + gap);
  const face = () => drawBox("card", 0, width, height, 7);
  const end = width - PADDING - (branch.children ? 4 : 0);
  const texts = rows.flatMap(([left, right], row) => {
    const y = (columns ? (row + 1) * COMPACT.line - 0.5 : (row + 1) * LINE + 2) - height / 2;
    return [drawText(left, INSET, y), right && drawText(right, end, y, "end")];
  });
  for (const column of columns ?? []) texts.push(drawText(column.line, end - column.end, 4, "end"));
  if (branch.children) {
    // A pile of cards: the leaves are still there, unlike after pruning.
    const behind = (columns ? [] : [6, 3]).map((by) =>
      svg("g", { transform: `translate(${by} ${by})` }, face()),
    );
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
