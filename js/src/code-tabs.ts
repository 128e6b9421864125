/** The tree as text to take away: rules, SQL, and the Python that repeats the edits. And rows. */

import { classes, html, setChildren, swatch } from "./dom";
import * as format from "./format";
import { icon } from "./icons";
import { hint } from "./panel/fields";
import { type Part, type Store, touches } from "./store";
import { rowsTable } from "./typical-rows";

const TABS = ["Rules", "Rows", "SQL", "Python"] as const;
type Tab = (typeof TABS)[number];

const TITLES: Record<string, string> = {
  ansi: "Standard SQL",
  sqlite: "SQLite",
  duckdb: "DuckDB",
  postgres: "PostgreSQL",
  mysql: "MySQL",
  spark: "Spark",
  bigquery: "BigQuery",
  snowflake: "Snowflake",
  tsql: "SQL Server",
  clickhouse: "ClickHouse",
  trino: "Trino / Athena",
  redshift: "Redshift",
};

export function createCodeTabs(store: Store): Part {
  let tab: Tab = "Rules";
  const tabs = TABS.filter((name) => store.live || (name !== "Python" && name !== "Rows"));
  /** A key of `View.sql`. */
  let query = "";

  const text = () => {
    const { view } = store;
    return { Rules: view.rules, Rows: "", SQL: view.sql[query] ?? "", Python: view.python }[tab];
  };
  const open = (next: Tab) => {
    tab = next;
    draw();
    content.scrollTo(0, 0);
  };
  const onkeydown = (event: KeyboardEvent) => {
    const step = { ArrowRight: 1, ArrowLeft: tabs.length - 1 }[event.key];
    if (!step) return;
    const next = (tabs.indexOf(tab) + step) % tabs.length;
    open(tabs[next] ?? tab);
    buttons[next]?.focus();
  };
  const buttons = tabs.map((name) => {
    const test = `tab-${name.toLowerCase()}`;
    const onclick = () => open(name);
    return html("button", { type: "button", role: "tab", "data-test": test, onclick }, name);
  });
  const menu = html("select", { "aria-label": "SQL dialect", "data-test": "dialect" });
  const box = html("input", { type: "checkbox", "data-test": "names" });
  const onchange = () => {
    const [dialect, names] = [menu.value, box.checked];
    query = names ? `${dialect}+names` : dialect;
    if (query in store.view.sql) draw();
    else void store.edit({ action: "dialect", dialect, names });
  };
  const naming = html("label", { title: "Give each cluster's name, not its number" }, box, "Names");
  const choices = html("div", { class: "choices", onchange }, naming, menu);
  const copier = copyButton(text);
  const content = html("div", { class: "code", role: "tabpanel", tabindex: 0 });

  function draw(): void {
    const { view } = store;
    if (!(query in view.sql)) query = Object.keys(view.sql)[0] ?? "";
    const [dialect, names] = query.split("+");
    buttons.forEach((button, position) => {
      const chosen = tabs[position] === tab;
      button.setAttribute("aria-selected", String(chosen));
      button.tabIndex = chosen ? 0 : -1;
    });
    choices.hidden = tab !== "SQL";
    box.checked = Boolean(names);
    box.disabled = menu.disabled = store.live && store.offline;
    const options = view.dialects.map((id) =>
      html("option", { value: id, selected: id === dialect }, TITLES[id] ?? id),
    );
    setChildren(menu, ...options);
    content.setAttribute("aria-label", tab);
    const table = tab === "Rules" ? rulesTable : tab === "Rows" ? rowsTable : null;
    setChildren(content, table?.(store) ?? html("pre", { "data-test": "code" }, text()));
    copier.hidden = tab === "Rows";
    markSelection();
  }

  function markSelection(): void {
    content.querySelectorAll('[data-test="rules"] tbody tr').forEach((row, position) => {
      row.classList.toggle("selected", store.current.data.cluster === position);
    });
  }

  const list = html("div", { role: "tablist", "aria-label": "Exports", onkeydown }, ...buttons);
  return {
    element: html("div", {}, html("div", { class: "tabs" }, list, choices, copier), content),
    update(topics) {
      if (touches(topics, "view", "link")) draw();
      else if (tab === "Rows" && touches(topics, "selection", "answer")) draw();
      else if (topics.has("selection")) markSelection();
    },
  };
}

function rulesTable(store: Store): HTMLElement {
  const { view } = store;
  const figure = (text: string, sure = false) =>
    html("td", { class: classes({ number: true, sure }) }, text);
  const numbered = view.clusters.some(({ number }) => number !== null);
  const rows = view.clusters.map((cluster) => {
    return html(
      "tr",
      { onclick: () => getSelection()?.toString() || store.select(cluster.leaves[0] ?? null) },
      html("th", { scope: "row" }, html("div", {}, swatch(cluster.color), cluster.name)),
      numbered && figure(cluster.number ?? ""),
      figure(cluster.size.count),
      figure(cluster.size.share),
      ...(cluster.match ?? []).map((text) => figure(text)),
      ...cluster.outcomes.map((reading) => figure(format.marked(reading), reading.sure)),
      html("td", { class: "sentence" }, cluster.rule),
    );
  });
  const matches = view.measure === "agreement" ? ["Precision", "Recall"] : [];
  const figures = [
    format.rowsHeading(view),
    "Share",
    ...matches,
    ...view.outcomes.map(({ label }) => label),
  ];
  const heading = (text: string, kind = "") =>
    html("th", { scope: "col", class: `caption ${kind}` }, text);
  if (numbered) figures.unshift("Cluster no.");
  const headings = figures.map((text) => heading(text, "number"));
  const head = html("tr", {}, heading("Name"), ...headings, heading("Rule", "sentence"));
  const parts = [html("thead", {}, head), html("tbody", {}, ...rows)];
  const footnote = [...view.omissions, view.new_values].filter(Boolean).join(" ");
  return html(
    "div",
    {},
    html("table", { "data-test": "rules" }, ...parts),
    footnote && hint(footnote),
  );
}

function copyButton(text: () => string): HTMLElement {
  const label = () => setChildren(button, icon("copy"), "Copy");
  const button = html("button", { type: "button", "data-test": "copy", "aria-live": "polite" });
  button.addEventListener("click", async () => {
    const copied = await copy(text(), button);
    setChildren(button, icon(copied ? "check" : "close"), copied ? "Copied" : "Could not copy");
    setTimeout(label, 2000);
  });
  label();
  return button;
}

async function copy(text: string, button: HTMLElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // The clipboard API is missing over plain HTTP and refused in some frames.
    const field = html("textarea", { class: "offscreen" }, text);
    button.after(field);
    field.select();
    const copied = document.execCommand("copy");
    field.remove();
    button.focus();
    return copied;
  }
}
