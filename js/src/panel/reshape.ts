/** What can be done to a leaf: split it where Python suggests, or merge its cluster with another. */

import { type Child, html, swatch } from "../dom";
import * as format from "../format";
import { icon } from "../icons";
import type { Suggestion } from "../protocol";
import type { Store, Tool } from "../store";
import { hint } from "./fields";

export function leafActions(store: Store): HTMLElement {
  const open = store.tool?.name;
  const toggle = (name: Tool["name"], label: string) =>
    html(
      "button",
      {
        type: "button",
        "aria-expanded": open === name,
        "data-test": name,
        onclick: () => store.use(open === name ? null : { name, column: null }),
      },
      icon(name),
      label,
    );
  const merge = store.view.clusters.length > 1 && toggle("merge", "Merge with…");
  return html(
    "section",
    { "data-test": "actions" },
    html("div", { class: "tools" }, toggle("split", "Split…"), merge),
    ...(open === "split" ? [columnMenu(store), suggestions(store)] : []),
    open === "merge" && partners(store),
  );
}

function columnMenu(store: Store): HTMLElement {
  const chosen = store.tool?.column;
  const onchange = () => {
    store.use({ name: "split", column: menu.selectedIndex ? menu.selectedIndex - 1 : null });
  };
  const menu = html(
    "select",
    { "aria-label": "Column to split on", "data-test": "split-column", onchange },
    html("option", {}, "The best columns"),
    ...store.view.columns.map((name, at) => html("option", { selected: at === chosen }, name)),
  );
  return menu;
}

function suggestions(store: Store): HTMLElement {
  const node = store.current.data.id;
  const column = store.tool?.column ?? null;
  const answer = store.answer<Suggestion[]>({ action: "suggest", node, column });
  if (answer === "waiting") return hint("Looking for splits…");
  if ("reason" in answer) return hint(answer.reason);
  if (!answer.result.length) {
    const where = column === null ? "any column" : "this column";
    return hint(
      store.view.measure === "agreement"
        ? `Giving the smaller side another label raises no agreement, on ${where}.`
        : `No split of these rows was found on ${where}.`,
    );
  }
  const choices = answer.result.map(
    ({ text, shares, score_change, cost_change, names }, choice) => {
      const [left, right] = shares;
      const sides = names
        ? `${left} to ${names[0]}, ${right} to ${names[1]}`
        : `${left} of its rows against ${right}`;
      const help = `${format.MEASURES[store.view.measure]}. Cost ${cost_change ?? "unchanged"}.`;
      return option(
        `split-${choice}`,
        () => store.edit({ action: "split", node, choice, column }),
        html("span", { class: "sentence" }, text),
        html(
          "span",
          { class: `chip ${score_change.worse ? "worse" : "better"}`, title: help },
          score_change.text,
        ),
        html("small", {}, sides),
      );
    },
  );
  return html("div", { class: "options", "data-test": "suggestions" }, ...choices);
}

function partners(store: Store): HTMLElement {
  const { view } = store;
  const { id: node, cluster: selected } = store.current.data;
  const choices = view.clusters.map(({ name, color, size, leaves, outcomes }, position) => {
    const [other] = leaves;
    if (position === selected || other === undefined) return null;
    const first = outcomes[0] && ` · ${view.outcomes[0]?.label}: ${outcomes[0].here}`;
    return option(
      `merge-${position}`,
      () => store.edit({ action: "merge", node, other }),
      html("span", { class: "sentence" }, swatch(color), name),
      html("small", {}, `${size.share} of all rows`, first),
    );
  });
  return html("div", { class: "options" }, ...choices);
}

function option(test: string, onclick: () => void, ...children: Child[]): HTMLElement {
  const attributes = { type: "button", class: "option", "data-test": test, onclick };
  return html("button", attributes, ...children);
}
