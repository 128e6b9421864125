/** The Rows tab. Rows are asked for when it is open, and are never part of the widget's state. */

import { html } from "./dom";
import * as format from "./format";
import { hint } from "./panel/fields";
import type { TypicalRows } from "./protocol";
import type { Store } from "./store";

function answer(store: Store) {
  return store.answer<TypicalRows>({ action: "typical_rows", node: store.current.data.id });
}

export function rowsTable(store: Store): HTMLElement {
  if (!store.canReshape) return hint(store.view.locked ?? "Rows need Python to be running.");
  const found = answer(store);
  if (found === "waiting") return hint("Looking for typical rows…");
  if ("reason" in found) return hint(found.reason);
  const { columns, rows, omitted } = found.result;
  const { data, parent } = store.current;
  const cluster = store.outline.cluster(data.cluster);
  const part = cluster && cluster.leaves.length > 1 ? "this part of " : "";
  const where = cluster ? `${part}“${cluster.name}”` : parent ? "this branch" : "the whole table";
  if (!rows.length) return hint(`There are no rows to show in ${where}.`);
  const title = `The ${format.count(rows.length, "row")} nearest to the centre of ${where}.`;
  const headings = columns.map((name) => html("th", { scope: "col", class: "caption" }, name));
  const lines = rows.map((cells) => html("tr", {}, ...cells.map((cell) => html("td", {}, cell))));
  return html(
    "div",
    {},
    hint([title, omitted, "Rows are not saved with the notebook."].filter(Boolean).join(" ")),
    html(
      "table",
      { class: "rows", "data-test": "rows" },
      html("thead", {}, html("tr", {}, ...headings)),
      html("tbody", {}, ...lines),
    ),
  );
}
