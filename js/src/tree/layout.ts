/**
 * Where everything goes. Each card has a row of its own, so a subtree owns a horizontal band and
 * no label can meet another, however long.
 *
 * Where there is room, the tree spreads to the right. Otherwise each split takes a row too, and
 * a level costs only an indent:
 *
 *           a ≤ 1                    o All rows
 *          ┌──────────────[card]     ├─o a > 1
 *     ─────o        b ≤ 2            │ │  b ≤ 2
 *          │ a > 1 ┌──────[card]     │ ├────────[card]
 *          └───────o                 │ │  b > 2
 *                  │ b > 2           │ └────────[card]
 *                  └──────[card]     │  a ≤ 1
 *                                    └──────────[card]
 *
 * If that is too tall to be seen at once, it is made compact: a line for each node.
 */

import type { Branch, Outline } from "../outline";
import { type Card, cardOf, compactCards } from "./cards";
import type { Line, Ruler } from "./text";

/** From a split to the vertical part of its two branches. */
export const BEND = 22;
const LABEL_GAP = 7;
const MAX_LABEL = 200;
/** The widths at which labels and names wrap. A spread tree takes the first that fit. */
const WRAPS = [
  { label: MAX_LABEL, name: 190 },
  { label: 120, name: 160 },
  { label: 96, name: 130 },
  { label: 76, name: 112 },
  { label: 60, name: 100 },
] as const;
/** So few cards stay spread out even if they must scroll. */
const FEW_CARDS = 8;
export const LABEL_LINE = 14;
const COMPACT = { indent: 14, row: 14, cardGap: 2, minCard: 340 };
/** The lines of a short compact tree move apart, up to this height and by at most this factor. */
const STRETCH = { height: 480, most: 1.8 };
const MIN_LABEL = 110;
/** The least distance between two branches, beyond the lines of the lower one's label. */
const ROW = 34;
const CARD_GAP = 9;
const SPLIT_ROW = 26;
const INDENT = 22;
/** The width of a branch that holds every row. Any wider, it would have no room to turn. */
const TRUNK = { spread: 28, indented: 14 };

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Place {
  branch: Branch;
  kind: "split" | "leaf" | "folded";
  parent: Place | null;
  children: Place[];
  x: number;
  y: number;
  /** Of the branch that leads here. */
  thickness: number;
  /** `lines` give the column and then the test. */
  label: { x: number; lines: Line[]; aside: Line | null };
  card: Card | null;
}

export interface Layout {
  /** In reading order. */
  places: Place[];
  indented: boolean;
  /** Only in a compact layout: the headings of the cards' figures, by where they end. */
  headings: { line: Line; x: number }[] | null;
  cardWidth: number;
  box: Box;
}

/** Indented, the larger side comes first, so that the largest clusters are at the top. */
export function sidesOf({ children = [] }: Branch, indented: boolean): Branch[] {
  return indented ? [...children].sort((a, b) => b.data.rows - a.data.rows) : children;
}

/** The most legible layout that fits `room`. If none does, the picture scrolls. */
export function layOut(
  outline: Outline,
  folded: ReadonlySet<number>,
  ruler: Ruler,
  room: { width: number; height: number },
): Layout {
  const placed = (indented: boolean, wrap: Wrap) =>
    placesOf(outline, folded, ruler, indented, wrap);
  for (const wrap of WRAPS) {
    const spread = spreadOut(placed(false, wrap));
    const few = spread.places.filter((place) => place.card).length <= FEW_CARDS;
    // More wrapping would only make it taller.
    if (!few && spread.box.height > room.height) break;
    if (spread.box.width <= room.width) return spread;
  }
  const indented = indent(outline, placed(true, WRAPS[0]), ruler, room.width);
  if (indented.box.height <= room.height) return indented;
  const compact = compacted(outline, placed(true, WRAPS[0]), ruler, room.width);
  return compact.box.width <= room.width ? compact : indented;
}

type Wrap = (typeof WRAPS)[number];

/** In reading order, and not yet positioned. */
function placesOf(
  outline: Outline,
  folded: ReadonlySet<number>,
  ruler: Ruler,
  indented: boolean,
  wrap: Wrap,
): Place[] {
  const places: Place[] = [];
  const visit = (branch: Branch, parent: Place | null): Place => {
    const kind = !branch.children ? "leaf" : folded.has(branch.data.id) ? "folded" : "split";
    const place: Place = {
      branch,
      kind,
      parent,
      children: [],
      x: 0,
      y: 0,
      thickness: TRUNK[indented ? "indented" : "spread"] * outline.share(branch.data.rows),
      label: labelOf(outline, branch, ruler, wrap.label, indented ? 1 : 3),
      card: kind === "split" ? null : cardOf(outline, branch, ruler, wrap.name),
    };
    places.push(place);
    if (!place.card) place.children = sidesOf(branch, indented).map((side) => visit(side, place));
    return place;
  };
  visit(outline.root, null);
  return places;
}

function widestCard(places: Place[]): number {
  return Math.max(...places.map((place) => place.card?.width ?? 0));
}

/** Lines the cards up, and measures the picture. */
function finished(places: Place[], indented: boolean, top: number): Layout {
  const ends = places.filter((place) => place.card);
  const right = Math.max(...ends.map((place) => place.x));
  for (const place of ends) place.x = right;
  const cardWidth = widestCard(places);
  const bottom = Math.max(...ends.map((place) => place.y + (place.card?.height ?? 0) / 2)) + 8;
  const inline = indented ? places.filter((place) => !place.card) : [];
  const width = Math.max(right + cardWidth + 10, ...inline.map(lineEnd));
  const box = { x: 0, y: top - 4, width, height: bottom - top + 4 };
  return { places, indented, headings: null, cardWidth, box };
}

function reachAbove({ card, thickness, label }: Place): number {
  return Math.max((card?.height ?? 0) / 2, thickness / 2 + label.lines.length * LABEL_LINE + 3);
}

/** Of a label whose lines are stacked. */
function labelEnd({ label: { x, lines, aside } }: Place): number {
  return x + Math.max(...lines.map((line) => line.width), aside ? aside.width + 14 : 0) + 10;
}

/** Of a label that is written on one line. */
export function lineEnd({ label: { x, lines, aside } }: Place): number {
  return [...lines, ...(aside ? [aside] : [])].reduce((end, line) => end + line.width + 5, x + 2);
}

function spreadOut(places: Place[]): Layout {
  const row = ROW + LABEL_LINE * Math.max(...places.map(({ label }) => label.lines.length));
  let above: Place | undefined;
  for (const place of places.filter((place) => place.card)) {
    const cards = ((above?.card?.height ?? 0) + (place.card?.height ?? 0)) / 2;
    place.y = above ? above.y + Math.max(cards + CARD_GAP, row) : 0;
    above = place;
  }
  for (const place of [...places].reverse()) {
    const [first, second] = place.children;
    if (first && second) place.y = (first.y + second.y) / 2;
  }
  for (const place of places) {
    const { parent, y, thickness } = place;
    // A lower branch's label must clear the ribbon's vertical part. An upper one's is above it.
    if (parent) place.label.x = parent.x + BEND + (y > parent.y ? thickness / 2 + LABEL_GAP : 2);
    place.x = labelEnd(place);
  }
  return finished(places, false, Math.min(...places.map((place) => place.y - reachAbove(place))));
}

function indent(outline: Outline, places: Place[], ruler: Ruler, room: number): Layout {
  const cardsAt = room - widestCard(places) - 14;
  let bottom = 0;
  for (const place of places) {
    const { parent, card } = place;
    place.y = bottom + (card ? reachAbove(place) : SPLIT_ROW / 2);
    bottom = place.y + (card ? card.height / 2 + CARD_GAP / 2 + 2 : SPLIT_ROW / 2);
    place.x = parent ? parent.x + INDENT : 14;
    if (card) {
      const x = place.x - 4;
      const limit = Math.max(Math.min(cardsAt - x - 12, 1.5 * MAX_LABEL), MIN_LABEL);
      place.label = { ...labelOf(outline, place.branch, ruler, limit, 1), x };
      place.x = labelEnd(place);
    } else {
      place.label.x = place.x + 16;
    }
  }
  return finished(places, true, 0);
}

/** Labels and cards are side by side, so a card may reach into the line of a split. */
function compacted(outline: Outline, places: Place[], ruler: Ruler, room: number): Layout {
  for (const place of places) {
    place.x = place.parent ? place.parent.x + COMPACT.indent : 8;
    const x = place.x + (place.card ? 4 : 10);
    const limit = Math.max(room - COMPACT.minCard - x - 20, MIN_LABEL);
    place.label = { ...briefLabelOf(outline, place.branch, ruler, limit), x };
  }
  const cardsAt = Math.max(...places.map(lineEnd)) + 4;
  const ends = places.filter((place) => place.card);
  const width = Math.max(room - cardsAt - 11, COMPACT.minCard / 1.5);
  const branches = ends.map((place) => place.branch);
  const { cards, headings } = compactCards(outline, branches, ruler, width);
  // The headings are level with the root, and count as a card above the first.
  let [y, cardsEnd] = [-COMPACT.row, COMPACT.row / 2];
  for (const place of places) {
    place.card &&= cards[ends.indexOf(place)] ?? null;
    y += COMPACT.row;
    if (place.card) {
      y = Math.max(y, cardsEnd + COMPACT.cardGap + place.card.height / 2);
      cardsEnd = y + place.card.height / 2;
      place.x = cardsAt;
    }
    place.y = y;
    place.thickness /= 2;
  }
  const stretch = Math.max(1, Math.min(STRETCH.height / y, STRETCH.most));
  for (const place of places) place.y *= stretch;
  const layout = finished(places, true, -COMPACT.row / 2);
  const right = cardsAt + layout.cardWidth;
  return { ...layout, headings: headings.map(({ line, end }) => ({ line, x: right - end })) };
}

function labelOf(outline: Outline, branch: Branch, ruler: Ruler, limit: number, most: number) {
  const { column, test } = outline.step(branch);
  const lines = [
    ...ruler.lines(column, "column", limit, most),
    ...ruler.lines(test, "test", limit, most),
  ];
  const aside = ruler.line(limit < MIN_LABEL ? "+ new" : "+ new values", "column");
  return { x: 0, lines, aside: branch.data.edge?.takes_new ? aside : null };
}

/** The column and the test share `limit`. */
function briefLabelOf(outline: Outline, branch: Branch, ruler: Ruler, limit: number) {
  const step = outline.step(branch);
  const aside = branch.data.edge?.takes_new ? ruler.line("+ new", "column") : null;
  const room = limit - (aside?.width ?? 0);
  const forTest = Math.min(ruler.line(step.test, "brief").width, room / 2);
  const column = ruler.line(step.column, "column", room - forTest);
  const test = ruler.line(step.test, "brief", Math.max(room - column.width, forTest));
  return { lines: [column, test], aside };
}
