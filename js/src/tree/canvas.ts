/** The frame that holds the picture, with its zoom and fold controls. */

import { html, svg } from "../dom";
import { iconButton } from "../icons";
import { type Part, type Store, touches } from "../store";
import { downloadPicture } from "./download";
import { drawTree } from "./draw";
import { commandFor, ZOOM_STEP } from "./keys";
import { type Layout, layOut } from "./layout";
import { markSelection, markWarnings, nodeIn } from "./marks";
import { Ruler } from "./text";
import { Viewport } from "./viewport";

export function createCanvas(store: Store, signal: AbortSignal): Part & { download(): void } {
  const ruler = new Ruler();
  let layout: Layout | undefined;
  let picture = svg("g");
  const frame = svg("svg", { role: "tree", "aria-label": "Splits and clusters" });
  const scroller = html("div", { class: "scroller", tabindex: -1, "data-test": "scroller" }, frame);
  const viewport = new Viewport(scroller, frame);

  scroller.addEventListener("click", (event) => {
    if (event.target === frame || event.target === scroller) store.select(null);
  });
  scroller.addEventListener("keydown", (event) => {
    const forHost = event.ctrlKey || event.metaKey || event.altKey;
    if (forHost || (event.shiftKey && event.key === "Enter")) return;
    const command = commandFor(event.key, store, layout?.places ?? [], viewport);
    if (command) event.preventDefault();
    command?.();
  });

  const unfoldAll = iconButton(
    "unfold",
    "Unfold everything",
    () => store.setFolds([]),
    "unfold-all",
  );
  const controls = html(
    "div",
    { class: "zoom" },
    iconButton("plus", "Zoom in (Ctrl + scroll)", () => viewport.zoomBy(ZOOM_STEP), "zoom-in"),
    iconButton("minus", "Zoom out", () => viewport.zoomBy(1 / ZOOM_STEP), "zoom-out"),
    iconButton("fit", "Fit to view", () => viewport.fit()),
    unfoldAll,
  );
  const element = html("div", { class: "canvas", "data-test": "canvas" }, scroller, controls);

  const selectedPlace = () =>
    layout?.places.find((place) => place.branch.data.id === store.current.data.id);
  let room = 0;
  let tallest = 0;

  function rearrange(): void {
    const before = selectedPlace();
    room = viewport.room;
    layout = layOut(store.outline, store.folded, ruler, { width: room, height: viewport.headroom });
    const after = selectedPlace();
    const hadFocus = frame.matches(":focus-within");
    picture = drawTree(store, layout);
    frame.replaceChildren(picture);
    viewport.show(layout.box, before && after && { x: after.x - before.x, y: after.y - before.y });
    // The frame grows with the picture but never shrinks, or edits would move the controls about.
    tallest = Math.max(tallest, viewport.heightWanted);
    element.parentElement?.style.setProperty("--picture-height", `${tallest}px`);
    viewport.resize();
    unfoldAll.hidden = !store.folded.size;
    mark(hadFocus);
  }

  function mark(focus: boolean): void {
    const current = markSelection(picture, store);
    if (focus) current?.focus({ preventScroll: true });
    markWarnings(picture, store);
  }

  function reveal(id: number | null | undefined): void {
    const shape = nodeIn(picture, id);
    if (shape) viewport.reveal(shape);
  }

  /** A host may draw the widget before it is on the page, so the first width comes here. */
  function resized(): void {
    viewport.resize();
    if (!scroller.offsetWidth || viewport.room === room) return;
    const opening = room <= 0;
    tallest = 0;
    rearrange();
    if (opening) reveal(store.selected ?? store.outline.largestLeaves()[0]?.data.id);
  }
  // A frame later, as a change of height from within the observer counts as a loop.
  const observer = new ResizeObserver(() => requestAnimationFrame(resized));
  observer.observe(scroller);
  signal.addEventListener("abort", () => observer.disconnect());

  return {
    element,
    download() {
      const background = getComputedStyle(element).backgroundColor;
      // Drawn afresh, so that it has no trace of the selection.
      const whole = layOut(store.outline, store.folded, ruler, {
        width: Infinity,
        height: Infinity,
      });
      downloadPicture(frame.appendChild(drawTree(store, whole)), whole.box, background);
    },
    update(topics) {
      if (!layout && scroller.offsetWidth) resized();
      else if (touches(topics, "view", "folds")) rearrange();
      else if (topics.has("selection")) mark(frame.matches(":focus-within"));
      else if (touches(topics, "doomed", "status")) markWarnings(picture, store);
      if (touches(topics, "selection", "folds")) reveal(store.selected);
      if (topics.has("status")) reveal(store.refusal?.nodes[0]);
    },
  };
}
