/** One line of notes and skipped columns, which opens to their full text, the cost and the price. */

import { html, setChildren } from "./dom";
import * as format from "./format";
import { icon } from "./icons";
import type { Part, Store } from "./store";

export function createAbout(store: Store): Part {
  const summary = html("summary", { "data-test": "about" });
  const list = html("dl", { "data-test": "notes" });
  const entry = (term: string, ...items: HTMLElement[]) =>
    items.length ? [html("dt", { class: "caption" }, term), html("dd", {}, ...items)] : [];

  function draw(): void {
    const { notes, skipped, quality, objective, price_sentence } = store.view;
    const names = skipped.map(([name]) => name);
    const brief = [...notes, names.length && `Skipped ${names.join(", ")}.`].filter(Boolean);
    const counts = [
      notes.length && format.count(notes.length, "note"),
      skipped.length && format.count(skipped.length, "skipped column"),
      "cost and price",
    ];
    const title = counts.filter(Boolean).join(", ");
    setChildren(
      summary,
      icon("chevron"),
      html("b", {}, title.charAt(0).toUpperCase() + title.slice(1)),
      html("span", { class: "clip" }, brief.join(" ")),
    );
    const change = quality.cost_change;
    const cost = html(
      "p",
      {},
      html("b", { "data-test": "cost" }, quality.cost),
      change && html("span", { "data-test": "cost-change" }, ` (${change} by your edits)`),
      `: the ${objective} objective, in scaled units. Lower is tighter.`,
    );
    setChildren(
      list,
      ...entry("Notes", ...notes.map((note) => html("p", {}, note))),
      ...entry(
        "Skipped",
        ...skipped.map(([name, reason]) => html("p", {}, html("b", {}, name), `: ${reason}`)),
      ),
      ...entry("Cost", cost),
      ...entry("Price", html("p", { "data-test": "price" }, price_sentence)),
    );
  }

  return {
    element: html("details", { class: "about" }, summary, list),
    update: (topics) => topics.has("view") && draw(),
  };
}
