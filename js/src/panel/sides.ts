/** The two sides of a split beside each other: their rows, and each outcome. */

import { html } from "../dom";
import type { Sides, View } from "../protocol";

/** Spans, not a table, since it also goes inside a button. Null `sides` are still awaited. */
export function sidesTable(view: View, headings: string[], sides: Sides | null): HTMLElement {
  const row = (label: string, figure: (side: Sides[number]) => string | undefined) => [
    html("span", { class: "clip caption", title: label }, label),
    ...(sides?.map(figure) ?? ["…", "…"]).map((text) => html("span", { class: "number" }, text)),
  ];
  return html(
    "span",
    { class: "sides", "data-test": "sides" },
    html("span"),
    ...headings.map((text) => html("span", { class: "clip number caption", title: text }, text)),
    ...row("Size", ({ count, share }) => `${count} (${share})`),
    ...view.outcomes.flatMap(({ label }, at) => row(label, ({ outcomes }) => outcomes[at])),
  );
}
