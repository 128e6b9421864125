/** The top row: the number of clusters, how good the tree is, the history and the downloads. */

import { html, setChildren } from "./dom";
import { saveFile } from "./host";
import { icon, iconButton } from "./icons";
import { type Part, type Store, touches } from "./store";

const WORDS = {
  variation: () => "of the variation accounted for",
  agreement: (rows: string) => `of ${rows} agree with their label`,
};

const OFFERS = {
  report: "Download a page on these clusters, for people who do not write code",
  workbook: "Download a workbook: the segments, their profile, and a sheet that finds a segment",
};
const XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

export function createToolbar(store: Store, downloadPicture: () => void): Part {
  const clusters = html("b", { "data-test": "clusters" });
  const noun = html("span");
  const showCount = () => {
    clusters.textContent = slider.value;
    noun.textContent = slider.value === "1" ? "cluster" : "clusters";
    const filled = (slider.valueAsNumber - 1) / Math.max(Number(slider.max) - 1, 1);
    slider.style.setProperty("--filled", `${filled * 100}%`);
  };
  const slider = html("input", {
    type: "range",
    min: 1,
    title: "Prune or grow the tree to this many clusters",
    "aria-label": "Number of clusters",
    "data-test": "slider",
    oninput: showCount,
    onchange: () => store.edit({ action: "resize", clusters: slider.valueAsNumber }),
  });
  const quality = html("div", { class: "figure", "aria-live": "polite", "data-test": "quality" });
  const undo = iconButton("undo", "Undo", () => store.edit({ action: "undo" }));
  const redo = iconButton("redo", "Redo", () => store.edit({ action: "redo" }));
  const reset = iconButton("reset", "Reset all edits", () => store.edit({ action: "reset" }));
  const picture = iconButton("picture", "Download the picture as SVG", downloadPicture, "download");
  const offer = (action: "report" | "workbook", label: string, save: (content: string) => void) => {
    const onclick = async () => {
      const content = await store.edit<string>({ action });
      if (content) save(content);
    };
    const attributes = { type: "button", title: OFFERS[action], "data-test": action, onclick };
    return html("button", attributes, icon("download"), label);
  };
  const report = offer("report", "Report", (page) => saveFile("segments.html", "text/html", page));
  const workbook = offer("workbook", "Excel", (base64) => {
    const bytes = Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0));
    saveFile("segments.xlsx", XLSX, bytes);
  });

  function showQuality(): void {
    const { measure, price_sentence } = store.view;
    const { score, score_change, cost } = store.view.quality;
    const chip = {
      class: `chip ${score_change?.worse ? "worse" : "better"}`,
      title: "In percentage points, since before your edits",
      "data-test": "score-change",
    };
    quality.title = `Cost ${cost}. ${price_sentence}`;
    setChildren(
      quality,
      html("b", { "data-test": "score" }, score),
      html("span", {}, WORDS[measure](store.view.rows_are)),
      score_change && html("span", chip, score_change.text),
    );
  }

  const rule = html("span", { class: "rule" });
  const needPython = store.live ? [undo, redo, reset, rule, report, workbook] : [];
  return {
    element: html(
      "div",
      { class: "toolbar" },
      html("div", { class: "figure" }, clusters, noun, store.live && slider),
      quality,
      html("div", { class: "history" }, ...needPython, picture),
    ),
    update(topics) {
      if (!touches(topics, "view", "link", "status")) return;
      const { view, offline } = store;
      if (topics.has("view")) showQuality();
      slider.max = String(view.max_clusters);
      slider.disabled = !store.canReshape;
      if (!store.busy) slider.value = String(view.quality.clusters);
      showCount();
      undo.disabled = offline || !view.undo;
      redo.disabled = offline || !view.redo;
      reset.disabled = offline || !view.edited;
      report.disabled = workbook.disabled = offline;
      undo.title = `Undo ${view.undo ?? ""}`.trim();
      redo.title = `Redo ${view.redo ?? ""}`.trim();
    },
  };
}
