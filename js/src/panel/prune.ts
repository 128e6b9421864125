/** The prune button, with what it would do beside it. */

import { type Child, html } from "../dom";
import * as format from "../format";
import { icon } from "../icons";
import type { Quality } from "../protocol";
import type { Store } from "../store";

export function pruneAction(store: Store): HTMLElement {
  const node = store.current.data.id;
  const consider = () => store.doom(node);
  const relent = () => store.doom(null);
  const button = html(
    "button",
    {
      type: "button",
      class: "danger",
      title: "Merge everything below this split into one cluster",
      "data-test": "prune",
      onclick: () => store.edit({ action: "prune", node }),
      onpointerenter: consider,
      onfocus: consider,
      onpointerleave: relent,
      onblur: relent,
    },
    icon("prune"),
    "Prune",
  );
  const preview = html("p", { "data-test": "prune-preview" }, ...effect(store));
  return html("section", { class: "prune" }, button, preview);
}

function effect(store: Store): Child[] {
  const { id: node, pruned } = store.current.data;
  const answer = pruned
    ? { result: pruned }
    : store.answer<Quality>({ action: "preview_prune", node });
  if (answer === "waiting") return ["Working out the effect…"];
  if ("reason" in answer) return [answer.reason];

  const { clusters, score, score_change, cost } = answer.result;
  const change = `${format.MEASURES[store.view.measure]} ${score_change?.text ?? "unchanged"}`;
  return [
    html("b", { title: `The cost would be ${cost}` }, change),
    html("br"),
    `${score_change ? "to" : "at"} ${score}, leaving ${format.count(clusters, "cluster")}`,
  ];
}
