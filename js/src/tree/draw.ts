/** The picture: ribbons, their conditions, and a knob or a card for each node. */

import { svg } from "../dom";
import * as format from "../format";
import type { Branch } from "../outline";
import type { Store } from "../store";
import { drawBox, drawCard } from "./cards";
import type { Layout, Place } from "./layout";
import { drawRibbon } from "./ribbons";
import { drawText, FONT_FAMILY } from "./text";

export function drawTree(store: Store, layout: Layout): SVGGElement {
  const { outline } = store;
  const { places, indented } = layout;
  return svg(
    "g",
    { class: "picture", "font-family": FONT_FAMILY },
    svg(
      "g",
      { "aria-hidden": true },
      ...places.map((place) => drawRibbon(outline, place, indented)),
    ),
    svg("g", { "aria-hidden": true }, ...places.map((place) => drawLabel(store, place, indented))),
    ...places.map((place) => drawNode(store, place, layout)),
  );
}

function condition({ data: { edge } }: Branch): string {
  return edge ? `${edge.column} ${edge.test}` : "All rows";
}

function drawLabel(store: Store, place: Place, indented: boolean): SVGElement {
  const { id, parent } = place.branch.data;
  const { x, column, test, aside } = place.label;
  const [above, below] = [place.y - place.thickness / 2, place.y + place.thickness / 2];
  const beside = x + column.width + 5;
  // Under an upper branch, the aside moves right to clear the ribbon's vertical part.
  const upper = !indented && place.parent && place.y < place.parent.y;
  const texts =
    indented && !place.card
      ? [
          drawText(column, x, place.y + 4),
          drawText(test, beside, place.y + 4),
          aside && drawText(aside, beside + test.width + 7, place.y + 4),
        ]
      : [
          drawText(column, x, above - 20),
          drawText(test, x, above - 6),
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
    svg("title", {}, condition(place.branch)),
    ...texts,
  );
}

function drawNode(store: Store, place: Place, { cardWidth, indented }: Layout): SVGElement {
  const { outline } = store;
  const { branch, kind, card } = place;
  const { id, size, cluster, outcomes } = branch.data;
  const name = outline.cluster(cluster)?.name ?? (kind === "folded" ? "Folded split" : "Split");
  const figures = outcomes.map(
    (reading, at) => `${outline.view.outcomes[at]?.label}: ${format.marked(reading)}`,
  );
  const description = [`${name}: ${condition(branch)}`, format.size(size), ...figures].join(", ");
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
    ...(card ? drawCard(outline, branch, card, cardWidth) : drawKnob(place, indented)),
    kind === "folded" && drawUnfold(store, id, cardWidth),
  );
}

function drawKnob({ thickness }: Place, indented: boolean): SVGElement[] {
  const [width, height] = indented ? [18, 18] : [14, Math.max(thickness + 8, 14)];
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
