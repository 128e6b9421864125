/** The side panel: everything about the selected node, and what can be done to it. */

import { type Child, html, setChildren, swatch } from "../dom";
import * as format from "../format";
import { icon } from "../icons";
import { type Part, type Store, touches } from "../store";
import { categoryBars } from "./categories";
import { differences, outcomes, ranking } from "./differences";
import { hint, section, textField } from "./fields";
import { histogram } from "./histogram";
import { pruneAction } from "./prune";
import { leafActions } from "./reshape";

export function createPanel(store: Store): Part {
  const label = "Selected node";
  const element = html("aside", { class: "panel", "aria-label": label, "data-test": "panel" });
  return {
    element,
    update(topics) {
      if (!touches(topics, "view", "selection", "folds", "link", "answer", "tool", "renaming"))
        return;
      const scrolled = topics.has("selection") ? 0 : element.scrollTop;
      const { children, parent, data } = store.current;
      setChildren(
        element,
        overview(store),
        ...outcomeSections(store),
        children && splitSection(store),
        store.canReshape && (children ? pruneAction(store) : leafActions(store)),
        differences(data),
        !parent && children && hint("Select a split or a cluster to see what sets it apart."),
      );
      element.scrollTop = scrolled;
      if (topics.has("renaming")) element.querySelector("input")?.select();
      if (store.tool) showActions(element);
    },
  };
}

/** Scrolls the panel alone, as far as it takes to show the open tool. */
function showActions(panel: HTMLElement): void {
  const actions = panel.querySelector('[data-test="actions"]')?.getBoundingClientRect();
  const { top, bottom } = panel.getBoundingClientRect();
  if (actions) panel.scrollBy(0, Math.max(0, Math.min(actions.bottom - bottom, actions.top - top)));
}

function outcomeSections({ current, outline, view }: Store): Child[] {
  if (!current.parent && current.children) return [ranking(view)];
  const cluster = outline.cluster(current.data.cluster);
  const parted = cluster && cluster.leaves.length > 1;
  const title = parted ? "Outcomes of this part" : "Outcomes";
  return [
    outcomes(title, "outcomes", view, current.data.outcomes),
    parted && outcomes("Of the whole cluster", "cluster-outcomes", view, cluster.outcomes),
  ];
}

function overview(store: Store): HTMLElement {
  const { outline, current } = store;
  const { rule, size, cost } = current.data;
  const cluster = outline.cluster(current.data.cluster);
  const fact = (name: string, value: string, heading = name) =>
    html(
      "div",
      {},
      html("dt", { class: "caption" }, heading),
      html("dd", { "data-test": `panel-${name.toLowerCase()}` }, value),
    );
  return html(
    "section",
    {},
    html("header", {}, ...(cluster ? leafTitle(store) : splitTitle(store))),
    current.parent && html("p", { class: "sentence", "data-test": "panel-rule" }, rule),
    cluster &&
      cluster.leaves.length > 1 &&
      hint(`One of ${cluster.leaves.length} parts of a cluster of ${cluster.size.rows}.`),
    html(
      "dl",
      {},
      fact("Rows", size.count, format.rowsHeading(store.view)),
      fact("Share", size.share),
      ...(cluster?.match
        ? [fact("Precision", cluster.match[0]), fact("Recall", cluster.match[1])]
        : [current.parent && fact("Cost", cost)]),
    ),
    identifiers(store),
  );
}

/** Edits take a node's id and labels hold a cluster's number, so each is spelt out. */
function identifiers({ current, outline }: Store): HTMLElement {
  const number = outline.cluster(current.data.cluster)?.number;
  const text = [
    number && `Cluster number ${number} in labels`,
    `Node id ${current.data.id} in edits`,
  ];
  return html("p", { class: "hint", "data-test": "identifiers" }, text.filter(Boolean).join(" · "));
}

function leafTitle(store: Store): Child[] {
  const { id, cluster } = store.current.data;
  const value = store.outline.cluster(cluster)?.name ?? "";
  const color = swatch(store.outline.color(cluster));
  if (store.offline) return [color, html("h2", { class: "sentence" }, value)];
  const field = textField({
    value,
    label: "Cluster name",
    test: "name",
    submit: (name) => store.edit({ action: "rename", node: id, name }),
  });
  return [color, html("label", { class: "name" }, field, icon("pencil"))];
}

function splitTitle(store: Store): Child[] {
  const { current } = store;
  const { id } = current.data;
  const folded = store.folded.has(id);
  const fold = html(
    "button",
    {
      type: "button",
      title: "Changes the picture only, never the clusters",
      "data-test": "fold",
      onclick: () => store.toggleFold(id),
    },
    icon(folded ? "unfold" : "fold"),
    folded ? "Unfold" : "Fold",
  );
  const title = current.parent
    ? `Branch of ${current.leaves().length} leaves`
    : `All ${store.view.rows_are}`;
  return [html("h2", {}, title), fold];
}

function splitSection(store: Store): Child {
  const { chart } = store.current.data;
  if (!chart) return null;
  return section(
    html("span", {}, "Split on ", html("b", {}, chart.column)),
    chart.kind === "histogram" ? histogram(store, chart) : categoryBars(store, chart),
    chart.notes.length > 0 && hint(chart.notes.join(" ")),
  );
}
