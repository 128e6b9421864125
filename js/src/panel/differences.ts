/** A node's rows beside all rows: its outcomes, and the columns that set it apart. */

import { type Child, classes, html } from "../dom";
import type { Difference, Reading, TreeNode, View } from "../protocol";
import { hint } from "./fields";

/** The difference, in standard deviations, that fills half of the gauge. */
const FULL_SCORE = { differences: 2, outcomes: 1 };
const MOST_RANKED = 8;

export function differences({ differences, differences_note }: TreeNode): Child {
  const rows = differences.map((item) => row(item, FULL_SCORE.differences));
  return withNote(table("What sets it apart", "differences", rows), differences_note);
}

export function outcomes(title: string, test: string, view: View, readings: Reading[]): Child {
  const rows = view.outcomes.flatMap(({ label, whole }, position) => {
    const reading = readings[position];
    if (!reading) return [];
    const { score, sure, interval } = reading;
    const remarks = [
      interval && `95% interval ${interval.join(" to ")}`,
      !sure && score && "the gap could be chance",
    ];
    const text = remarks.filter(Boolean).join("; ");
    const remark = text && html("td", { class: "hint" }, text);
    return [row({ label, whole, ...reading }, FULL_SCORE.outcomes, remark)];
  });
  return withNote(table(title, test, rows), view.omissions.join(" "));
}

/** The clusters in the order of the first outcome, highest first. */
export function ranking({ outcomes: [outcome, ...others], clusters, omissions }: View): Child {
  if (!outcome) return null;
  const rows = clusters
    .flatMap(({ name, outcomes: [reading] }) => (reading ? { label: name, ...reading } : []))
    .sort((a, b) => b.score - a.score)
    .slice(0, MOST_RANKED)
    .map((cluster) => row({ ...cluster, whole: "" }, FULL_SCORE.outcomes));
  const notes = [
    clusters.length > rows.length && `The ${rows.length} highest of ${clusters.length} clusters.`,
    (clusters.length > rows.length || others.length) && "The Rules tab has the other figures.",
    ...omissions,
  ];
  const title = `${outcome.label} (${outcome.whole} overall)`;
  return withNote(table(title, "ranking", rows, []), notes.filter(Boolean).join(" "));
}

function withNote(content: Child, note: string | null): Child {
  return (content || note) && html("section", {}, content, note && hint(note));
}

function table(title: string, test: string, rows: HTMLElement[], figures = ["Here", "All"]): Child {
  if (!rows.length) return null;
  const heading = (text: string, name: string) =>
    html("th", { scope: "col", class: `caption ${name}` }, text);
  const head = html(
    "tr",
    {},
    heading(title, "clip"),
    ...figures.map((text) => heading(text, "number")),
  );
  const body = [html("thead", {}, head), html("tbody", {}, ...rows)];
  return html("table", { class: "differences", "data-test": test }, ...body);
}

function row(item: Difference & { sure?: boolean }, full: number, remark?: Child): HTMLElement {
  const { label, here, whole, score, sure = true } = item;
  const bar = html("span", { class: score < 0 ? "lower" : "higher" });
  bar.style.width = `${Math.min(Math.abs(score) / full, 1) * 50}%`;
  const title = `${Math.abs(score).toFixed(1)} standard deviations ${score < 0 ? "lower" : "higher"}`;
  return html(
    "tr",
    { class: classes({ unsure: !sure }) },
    html("th", { scope: "row", class: "clip", title: label }, label),
    html("td", { class: "number here" }, here),
    whole && html("td", { class: "number" }, whole),
    html("td", {}, html("div", { class: "gauge", role: "img", "aria-label": title, title }, bar)),
    remark,
  );
}
