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
 */

import type { Branch, Outline } from "../outline";
import { type Card, cardOf } from "./cards";
import type { Line, Ruler } from "./text";

/** From a split to the vertical part of its two branches. */
export const BEND = 22;
const LABEL_GAP = 7;
const MAX_LABEL = 200;
const MIN_LABEL = 110;
/** The least distance between two branches, which leaves room for the lower one's label. */
const ROW = 62;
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
  label: { x: number; column: Line; test: Line; aside: Line | null };
  card: Card | null;
}

export interface Layout {
  /** In reading order. */
  places: Place[];
  indented: boolean;
  cardWidth: number;
  box: Box;
}

/** Indented, the larger side comes first, so that the largest clusters are at the top. */
export function sidesOf({ children = [] }: Branch, indented: boolean): Branch[] {
  return indented ? [...children].sort((a, b) => b.data.rows - a.data.rows) : children;
}

export function layOut(
  outline: Outline,
  folded: ReadonlySet<number>,
  ruler: Ruler,
  room: number,
): Layout {
  const spread = arrange(outline, folded, ruler, null);
  return spread.box.width <= room ? spread : arrange(outline, folded, ruler, room);
}

/** Spread out, or indented so as to fit `room`. */
function arrange(
  outline: Outline,
  folded: ReadonlySet<number>,
  ruler: Ruler,
  room: number | null,
): Layout {
  const indented = room !== null;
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
      label: labelOf(branch, ruler, MAX_LABEL),
      card: kind === "split" ? null : cardOf(outline, branch, ruler),
    };
    places.push(place);
    if (!place.card) place.children = sidesOf(branch, indented).map((side) => visit(side, place));
    return place;
  };
  visit(outline.root, null);

  const ends = places.filter((place) => place.card);
  const cardWidth = Math.max(...ends.map((place) => place.card?.width ?? 0));
  if (indented) indent(places, ruler, room - cardWidth - 14);
  else spreadOut(places);
  const right = Math.max(...ends.map((place) => place.x));
  for (const place of ends) place.x = right;

  const top = Math.min(...places.map((place) => place.y - reachAbove(place, indented))) - 4;
  const bottom = Math.max(...ends.map((place) => place.y + (place.card?.height ?? 0) / 2)) + 8;
  const inline = indented ? places.filter((place) => !place.card) : [];
  const lineEnds = inline.map(
    ({ label: { x, column, test, aside } }) =>
      x + column.width + test.width + (aside?.width ?? 0) + 12,
  );
  const width = Math.max(right + cardWidth + 14, ...lineEnds);
  return { places, indented, cardWidth, box: { x: 0, y: top, width, height: bottom - top } };
}

function reachAbove({ card, thickness }: Place, indented: boolean): number {
  if (indented && !card) return SPLIT_ROW / 2;
  return Math.max((card?.height ?? 0) / 2, thickness / 2 + 31);
}

function labelEnd({ label: { x, column, test, aside } }: Place): number {
  return x + Math.max(column.width, test.width, aside ? aside.width + 14 : 0) + 12;
}

function spreadOut(places: Place[]): void {
  let above: Place | undefined;
  for (const place of places.filter((place) => place.card)) {
    const cards = ((above?.card?.height ?? 0) + (place.card?.height ?? 0)) / 2;
    place.y = above ? above.y + Math.max(cards + CARD_GAP, ROW) : 0;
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
}

function indent(places: Place[], ruler: Ruler, cardsAt: number): void {
  let bottom = 0;
  for (const place of places) {
    const { parent, card } = place;
    place.y = bottom + reachAbove(place, true);
    bottom = place.y + (card ? card.height / 2 + CARD_GAP / 2 + 2 : SPLIT_ROW / 2);
    place.x = parent ? parent.x + INDENT : 14;
    if (card) {
      const x = place.x - 4;
      const limit = Math.max(Math.min(cardsAt - x - 12, 1.5 * MAX_LABEL), MIN_LABEL);
      place.label = { ...labelOf(place.branch, ruler, limit), x };
      place.x = labelEnd(place);
    } else {
      place.label.x = place.x + 16;
    }
  }
}

function labelOf({ data: { edge, size } }: Branch, ruler: Ruler, limit: number): Place["label"] {
  return {
    x: 0,
    column: ruler.line(edge?.column ?? "All rows", "column", limit),
    test: ruler.line(edge?.test ?? size.count, "test", limit),
    aside: edge?.takes_new ? ruler.line("+ new values", "column") : null,
  };
}
