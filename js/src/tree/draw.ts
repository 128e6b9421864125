/** The picture: ribbons, their conditions, and a knob or a card for each node. */

import { svg } from "../dom";
import * as format from "../format";
import type { Branch } from "../outline";
import type { Store } from "../store";
import { drawBox, drawCard } from "./cards";
import { LABEL_LINE, type Layout, type Place } from "./layout";
import { drawRibbon } from "./ribbons";
import { drawText, FONT_FAMILY } from "./text";

export function drawTree(store: Store, layout: Layout): SVGGElement {
  const { outline } = store;
  const { places, indented, headings } = layout;
  return svg(
    "g",
    {
      class: `picture ${headings ? "compact" : indented ? "indented" : "spread"}`,
      "font-family": FONT_FAMILY,
    },
    svg(
      "g",
      { "aria-hidden": true },
      ...places.map((place) => drawRibbon(outline, place, layout)),
      ...(headings ?? []).map(({ line, x }) => drawText(line, x, 5, "end")),
    ),
    svg("g", { "aria-hidden": true }, ...places.map((place) => drawLabel(store, place, layout))),
    ...places.map((place) => drawNode(store, place, layout)),
  );
}

function condition({ outline }: Store, branch: Branch): string {
  const { column, test } = outline.step(branch);
  return branch.parent ? `${column} ${test}` : column;
}

function drawLabel(store: Store, place: Place, { indented, headings }: Layout): SVGElement {
  const { id, parent } = place.branch.data;
  const { x, lines, aside } = place.label;
  const [above, below] = [place.y - place.thickness / 2, place.y + place.thickness / 2];
  // Under an upper branch, the aside moves right to clear the ribbon's vertical part.
  const upper = !indented && place.parent && place.y < place.parent.y;
  const start = (at: number) => lines.slice(0, at).reduce((end, line) => end + line.width + 5, x);
  const texts =
    headings || (indented && !place.card)
      ? [...lines, aside].map((line, at) => line && drawText(line, start(at), place.y + 4))
      : [
          ...lines.map((line, at) =>
            drawText(line, x, above + 8 - (lines.length - at) * LABEL_LINE),
          ),
          aside && drawText(aside, x + (upper ? 14 : 0), below + 12),
        ];
  return svg(
    "g",
    {
      class: "label",
      "data-node": id,
      "data-test": `label-${id}`,
      // A condition belongs to the split above it, which is where it can be changed.
      onclick: () => store.select(parent ?? id),
    },
    svg("title", {}, condition(store, place.branch)),
    ...texts,
  );
}

function drawNode(store: Store, place: Place, layout: Layout): SVGElement {
  const { cardWidth } = layout;
  const { outline } = store;
  const { branch, kind, card } = place;
  const { id, size, cluster, outcomes } = branch.data;
  const name = outline.cluster(cluster)?.name ?? (kind === "folded" ? "Folded split" : "Split");
  const figures = outcomes.map(
    (reading, at) => `${outline.view.outcomes[at]?.label}: ${format.marked(reading)}`,
  );
  const description = [`${name}: ${condition(store, branch)}`, format.size(size), ...figures].join(
    ", ",
  );
  return svg(
    "g",
    {
      class: `node ${kind}`,
      transform: `translate(${place.x} ${place.y})`,
      role: "treeitem",
      tabindex: -1,
      "aria-label": description,
      "aria-level": branch.depth + 1,
      "aria-selected": false,
      "aria-expanded": kind === "leaf" ? null : kind === "split",
      "data-node": id,
      "data-test": `node-${id}`,
      onclick: () => store.select(id),
      ondblclick: () => kind !== "leaf" && store.toggleFold(id),
    },
    svg("title", {}, description),
    ...(card ? drawCard(outline, branch, card, cardWidth) : drawKnob(place, layout)),
    kind === "folded" && drawUnfold(store, id, cardWidth),
  );
}

function drawKnob({ thickness }: Place, { indented, headings }: Layout): SVGElement[] {
  const round = headings ? 11 : 18;
  const [width, height] = indented ? [round, round] : [14, Math.max(thickness + 8, 14)];
  return [
    drawBox("ring control", -width / 2 - 4, width + 8, height + 8, width / 2 + 4),
    drawBox("knob", -width / 2, width, height, width / 2),
  ];
}

function drawUnfold(store: Store, id: number, cardWidth: number): SVGElement {
  const onclick = (event: Event) => {
    event.stopPropagation();
    store.select(id);
    store.toggleFold(id);
  };
  const transform = `translate(${cardWidth} 0)`;
  return svg(
    "g",
    { class: "unfold control", transform, "data-test": `unfold-${id}`, onclick },
    svg("title", {}, "Unfold"),
    svg("circle", { r: 9 }),
    svg("path", { d: "M-4 0h8M0-4v8" }),
  );
}
