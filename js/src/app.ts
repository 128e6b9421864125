/** Puts the parts together in a shadow root, and redraws them when the store changes. */

import { createAbout } from "./about";
import { createCodeTabs } from "./code-tabs";
import { html, keepingFocus } from "./dom";
import { shareKeys, shareWheel, snapshotHider } from "./host";
import { createNotice, createSaveState, createStatus } from "./notices";
import { createPanel } from "./panel/panel";
import type { Model, View } from "./protocol";
import { Store, type Topic } from "./store";
import base from "./styles/base.css";
import frame from "./styles/frame.css";
import panelStyles from "./styles/panel.css";
import treeStyles from "./styles/tree.css";
import { followTheme } from "./theme";
import { createToolbar } from "./toolbar";
import { createCanvas } from "./tree/canvas";

/** Returns the function that takes the widget down again. */
export function mount(parent: HTMLElement, view: View, model: Model | null): () => void {
  const lifetime = new AbortController();
  const { signal } = lifetime;
  const host = html("div", { "data-test": "tree-widget" });
  const shadow = host.attachShadow({ mode: "open" });

  let topics = new Set<Topic>();
  let pressed = false;
  const redraw = () => {
    // Replacing an element under a pressed pointer would lose the click or the drag.
    if (pressed || !topics.size || signal.aborted) return;
    const due = topics;
    topics = new Set();
    keepingFocus(shadow, () => {
      for (const part of parts) part.update(due);
    });
  };
  const changed = (topic: Topic) => {
    topics.add(topic);
    queueMicrotask(redraw);
  };

  const store = new Store(view, model, changed, signal);
  const canvas = createCanvas(store, signal);
  const toolbar = createToolbar(store, canvas.download);
  const about = createAbout(store);
  const notice = createNotice(store);
  const status = createStatus(store);
  const panel = createPanel(store);
  const saveState = createSaveState(store);
  const tabs = createCodeTabs(store);
  const parts = [toolbar, about, notice, canvas, status, panel, saveState, tabs];

  canvas.element.append(status.element);
  const app = html(
    "div",
    { class: "app", role: "group", "aria-label": "Cluster tree", "data-test": "app" },
    toolbar.element,
    about.element,
    notice.element,
    saveState.element,
    html("div", { class: "body" }, canvas.element, panel.element),
    tabs.element,
  );
  shareKeys(host, app, store, signal);
  shareWheel(app);
  app.addEventListener("pointerdown", (event) => {
    // An open menu swallows the release.
    pressed = event.button === 0 && !(event.target instanceof HTMLSelectElement);
  });
  const release = () => {
    if (!pressed) return;
    pressed = false;
    setTimeout(redraw);
  };
  for (const name of ["pointerup", "pointercancel", "contextmenu", "keydown"]) {
    window.addEventListener(name, release, { signal, capture: true });
  }

  followTheme(app, signal);
  shadow.append(html("style", {}, base, frame, treeStyles, panelStyles), app);
  if (model) host.append(snapshotHider(model.get("_snapshot")));
  parent.append(host);
  changed("view");
  return () => {
    lifetime.abort();
    host.remove();
  };
}
