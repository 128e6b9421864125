/** Sharing the page with a notebook: its keys, its scrolling, and the static table that it saves. */

import { html } from "./dom";
import type { Store } from "./store";

// JupyterLab ignores keys under this attribute. Without it, typed letters are notebook commands.
const SUPPRESS_SHORTCUTS = "data-lm-suppress-shortcuts";

/** Shortcuts such as copy, save and Shift + Enter go to the notebook, except undo and redo. */
function isForHost(event: KeyboardEvent): boolean {
  const chord = event.ctrlKey || event.metaKey || event.altKey;
  return (chord || (event.shiftKey && event.key === "Enter")) && !historyAction(event);
}

function isTyping(event: KeyboardEvent): boolean {
  const [target] = event.composedPath();
  return target instanceof HTMLInputElement && target.type === "text";
}

function historyAction({ key, ctrlKey, metaKey, shiftKey }: KeyboardEvent): "undo" | "redo" | null {
  if (!(ctrlKey || metaKey) || !/^[yz]$/i.test(key)) return null;
  return shiftKey || key.toLowerCase() === "y" ? "redo" : "undo";
}

export function shareKeys(host: HTMLElement, app: HTMLElement, store: Store, signal: AbortSignal) {
  host.toggleAttribute(SUPPRESS_SHORTCUTS, true);
  // JupyterLab cannot see a text field in a shadow root, and would take its Ctrl + A for the cells.
  const claim = (event: KeyboardEvent) =>
    host.toggleAttribute(
      SUPPRESS_SHORTCUTS,
      !isForHost(event) || (isTyping(event) && event.key !== "s"),
    );
  window.addEventListener("keydown", claim, { signal, capture: true });
  app.addEventListener("keydown", (event) => {
    if (isForHost(event)) return;
    event.stopPropagation();
    const action = historyAction(event);
    if (isTyping(event) || !action) return;
    event.preventDefault();
    if (store.view[action]) void store.edit({ action });
  });
}

/** VS Code cannot see into a shadow root, so it would scroll the notebook along with a pane. */
export function shareWheel(app: HTMLElement): void {
  const onwheel = (event: WheelEvent) => {
    const path = event.composedPath();
    const panes = path
      .slice(0, path.indexOf(app))
      .filter((target) => target instanceof HTMLElement);
    if (panes.some((pane) => canScroll(pane, event))) event.stopPropagation();
  };
  app.addEventListener("wheel", onwheel, { passive: true });
}

function canScroll(pane: HTMLElement, { deltaX, deltaY }: WheelEvent): boolean {
  const style = getComputedStyle(pane);
  const [overflow, delta, at, most] =
    Math.abs(deltaX) > Math.abs(deltaY)
      ? [style.overflowX, deltaX, pane.scrollLeft, pane.scrollWidth - pane.clientWidth]
      : [style.overflowY, deltaY, pane.scrollTop, pane.scrollHeight - pane.clientHeight];
  return overflow === "auto" && (delta < 0 ? at > 0 : at < most - 1);
}

/** While it is on the page, this hides the output of that class, which repeats the widget. */
export function snapshotHider(name: string): HTMLElement {
  const selector = `.${CSS.escape(name)}`;
  return html(
    "style",
    {},
    `${selector},.jp-OutputArea-child:has(${selector}){display:none!important}`,
  );
}

export function saveFile(name: string, type: string, content: BlobPart): void {
  const href = URL.createObjectURL(new Blob([content], { type }));
  // VS Code only sees the click of a link that is on the page.
  const link = document.body.appendChild(html("a", { href, download: name, hidden: true }));
  link.click();
  link.remove();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
