/** What can be done to a leaf: split it where Python suggests, or merge its cluster with another. */

import { type Child, html, swatch } from "../dom";
import * as format from "../format";
import { icon } from "../icons";
import type { Search, Suggestion } from "../protocol";
import type { Store, Tool } from "../store";
import { hint } from "./fields";
import { sidesTable } from "./sides";

const PARTS = [2, 3, 4, 5, 6, 8];

export function leafActions(store: Store): HTMLElement {
  const open = store.tool?.name;
  const toggle = (name: Tool["name"], label: string) =>
    html(
      "button",
      {
        type: "button",
        "aria-expanded": open === name,
        "data-test": name,
        onclick: () => store.use(open === name ? null : { name, column: null, outcome: null }),
      },
      icon(name),
      label,
    );
  const merge = store.view.clusters.length > 1 && toggle("merge", "Merge with…");
  return html(
    "section",
    { "data-test": "actions" },
    html("div", { class: "tools" }, toggle("split", "Split…"), merge),
    !open && store.view.can_refine && refining(store),
    ...(store.tool?.name === "split" ? splitTool(store, store.tool) : []),
    open === "merge" && partners(store),
  );
}

function refining(store: Store): HTMLElement {
  const { id: node, cluster } = store.current.data;
  const parted = store.outline.cluster(cluster)?.leaves.length !== 1;
  const buttons = PARTS.map((parts) => {
    const label = `Split this cluster into ${parts}, as the search finds best`;
    const onclick = () => store.edit({ action: "refine", node, parts });
    const attributes = { type: "button", title: label, "aria-label": label, onclick };
    return html("button", { ...attributes, "data-test": `refine-${parts}` }, String(parts));
  });
  return html(
    "div",
    { class: "refine" },
    html("span", {}, parted ? "Split all parts into" : "Split into"),
    ...buttons,
  );
}

function splitTool(store: Store, tool: Tool): Child[] {
  /** Its first option stands for null. */
  const menu = (key: keyof Search, label: string, none: string, names: string[]) => {
    const onchange = () =>
      store.use({ ...tool, [key]: select.selectedIndex ? select.selectedIndex - 1 : null });
    const select = html(
      "select",
      { "aria-label": label, "data-test": `split-${key}`, onchange },
      html("option", {}, none),
      ...names.map((name, at) => html("option", { selected: at === tool[key] }, name)),
    );
    return select;
  };
  const { columns, outcomes, measure } = store.view;
  const rankings = outcomes.map(({ label }) => `Ranked by ${label}`);
  const usual = `Ranked by ${format.MEASURES[measure].toLowerCase()}`;
  return [
    menu("column", "Column to split on", "The best columns", columns),
    rankings.length > 0 && menu("outcome", "What to rank the splits by", usual, rankings),
    suggestions(store, tool),
  ];
}

function suggestions(store: Store, { column, outcome }: Search): HTMLElement {
  const node = store.current.data.id;
  const answer = store.answer<Suggestion[]>({ action: "suggest", node, column, outcome });
  if (answer === "waiting") return hint("Looking for splits…");
  if ("reason" in answer) return hint(answer.reason);
  if (!answer.result.length) {
    const where = column === null ? "any column" : "this column";
    return hint(
      store.view.measure === "agreement"
        ? `Giving the smaller side another label raises no agreement, on ${where}.`
        : `No split of these ${store.view.rows_are} was found on ${where}.`,
    );
  }
  const measure = format.MEASURES[store.view.measure];
  const choices = answer.result.map((suggestion, choice) => {
    const { text, sides, score_change, cost_change, estimated, names } = suggestion;
    const chip = {
      class: `chip ${score_change.worse ? "worse" : "better"}`,
      title: `${measure}. Cost ${cost_change ?? "unchanged"}.`,
    };
    return option(
      `split-${choice}`,
      () => store.edit({ action: "split", node, choice, column, outcome }),
      html("span", { class: "sentence" }, text),
      html("span", chip, estimated && "≈ ", score_change.text),
      sidesTable(store.view, names?.map((name) => `to ${name}`) ?? ["If so", "If not"], sides),
    );
  });
  const sampled = answer.result.some(({ estimated }) => estimated);
  return html(
    "div",
    { class: "options", "data-test": "suggestions" },
    ...choices,
    hint(`Points are of ${measure.toLowerCase()}${sampled ? "; ≈ is from a sample" : ""}.`),
  );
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
      html("small", {}, `${size.share} of all ${view.rows_are}`, first),
    );
  });
  return html("div", { class: "options" }, ...choices);
}

function option(test: string, onclick: () => void, ...children: Child[]): HTMLElement {
  const attributes = { type: "button", class: "option", "data-test": test, onclick };
  return html("button", attributes, ...children);
}
