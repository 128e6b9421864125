/** A split on categories: a bar for each value, under the side that it goes to. */

import { html } from "../dom";
import { iconButton } from "../icons";
import type { CategoryBars } from "../protocol";
import type { Store } from "../store";
import { total } from "./histogram";

export function categoryBars(store: Store, { bars }: CategoryBars): HTMLElement {
  const { data, children = [] } = store.current;
  const longest = Math.max(...bars.map((bar) => total(bar.stack)), 1);

  const row = ({ label, stack, share, code }: CategoryBars["bars"][number]) => {
    const parts = stack.map(([cluster, rows]) => {
      const part = html("span");
      part.style.width = `${(rows / longest) * 100}%`;
      part.style.background = store.outline.color(cluster);
      return part;
    });
    const move =
      store.canReshape &&
      code !== null &&
      iconButton(
        "swap",
        `Move ${label} to the other side`,
        () => store.edit({ action: "move_category", node: data.id, code }),
        `move-${code}`,
      );
    return html(
      "li",
      {},
      html("span", { class: "clip", title: label }, label),
      html("span", { class: "stack" }, ...parts),
      html("span", { class: "number" }, share),
      move,
    );
  };

  const sides = children.flatMap(({ data: { edge } }, side) => [
    html(
      "h4",
      { class: "clip", title: edge?.test },
      edge?.test,
      edge?.takes_new && html("span", { class: "caption" }, " + new values"),
    ),
    html("ul", {}, ...bars.filter((bar) => bar.left === (side === 0)).map(row)),
  ]);
  return html("div", { class: "categories", "data-test": "categories" }, ...sides);
}
