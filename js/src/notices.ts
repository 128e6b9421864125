/** Why editing is off, if edits are saved, which names need a look, refusals, and progress. */

import { type Child, html, setChildren } from "./dom";
import { icon, iconButton } from "./icons";
import { type Part, type Store, touches } from "./store";

const NO_ANSWER =
  "Python is busy or not running, so editing is off. If the kernel has restarted, run the cell again.";

const UNSAVED =
  'Unsaved edits: running the cell again loses them. Paste the Python tab into a cell, or start from widget(save_to="segments.json").';

function line(kind: string, text: string, ...buttons: Child[]): HTMLElement {
  return html("div", { class: kind }, icon("info"), html("span", {}, text), ...buttons);
}

function button(label: string, test: string, onclick: () => void): HTMLElement {
  return html("button", { type: "button", "data-test": test, onclick }, label);
}

export function createSaveState(store: Store): Part {
  const element = html("div", { class: "saving", role: "status", "data-test": "saving" });
  function state(): Child {
    const { saving, edited, revision } = store.view;
    if (!saving) return edited && line("notice caution", UNSAVED);
    if (saving.failure) {
      const retry = button("Try again", "save", () => store.edit({ action: "save" }));
      return line("notice failure", `Not saved to ${saving.path}. ${saving.failure}`, retry);
    }
    if (saving.resumed) {
      return line("notice", `Opened with the edits in ${saving.path}. Reset takes them back.`);
    }
    return line("notice", `${revision ? "Saved" : "Each edit will be saved"} to ${saving.path}.`);
  }
  return {
    element,
    update: (topics) => topics.has("view") && store.live && setChildren(element, state()),
  };
}

export function createNotice(store: Store): Part {
  const element = html("div", { class: "notices", role: "status", "data-test": "notice" });
  const dismissed = new Set<string>();

  function draw(): void {
    const { locked, cautions } = store.view;
    if (!store.live) return;
    if (store.offline) {
      const retry = button("Try again", "retry", () => store.retry());
      setChildren(element, line("notice", NO_ANSWER, retry));
      return;
    }
    const lines = cautions.map(({ text, node }) => {
      const dismiss = () => {
        dismissed.add(text);
        draw();
      };
      const rename = node !== null && button("Rename", "review", () => store.startRenaming(node));
      const close = iconButton("close", "Dismiss", dismiss, "dismiss");
      return !dismissed.has(text) && line("notice caution", text, rename, close);
    });
    setChildren(element, locked && line("notice", locked), ...lines);
  }

  return { element, update: (topics) => touches(topics, "view", "link") && draw() };
}

export function createStatus(store: Store): Part {
  const progress = html("div", { class: "progress", "data-test": "busy" });
  const alert = html("div", { class: "refusal", role: "alert", "data-test": "refusal" });
  return {
    element: html("div", {}, progress, alert),
    update(topics) {
      if (!touches(topics, "view", "link", "status")) return;
      progress.hidden = !store.busy;
      const { refusal } = store;
      setChildren(
        alert,
        refusal && html("span", {}, html("b", {}, "Not done. "), refusal.reason),
        refusal && iconButton("close", "Dismiss", () => store.dismissRefusal()),
      );
    },
  };
}
