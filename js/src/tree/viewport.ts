/** Zooming, and scrolling by drag. The picture stays fitted to its frame until the user zooms. */

import type { Box } from "./layout";

const MARGIN = 14;
/** Below the picture, for the zoom buttons. */
const FOOT = 30;
/** At this scale the smallest text is 10 pixels high. Rather than shrink further, it scrolls. */
const READABLE_SCALE = 0.91;
/** The frame grows up to this, as styles/frame.css has it. */
const MAX_HEIGHT = 680;
const MAX_FITTED_SCALE = 1.1;
const [MIN_SCALE, MAX_SCALE] = [0.2, 3];

export class Viewport {
  private box: Box = { x: 0, y: 0, width: 1, height: 1 };
  private scale = 1;
  private zoomed = false;

  constructor(
    private readonly scroller: HTMLElement,
    private readonly frame: SVGSVGElement,
  ) {
    scroller.addEventListener("wheel", (event) => {
      // A pinch arrives with ctrlKey set.
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      event.stopPropagation();
      const step = -event.deltaY * (event.deltaMode ? 0.1 : 0.015);
      this.zoomBy(2 ** Math.max(-0.35, Math.min(0.35, step)), event);
    });
    this.scrollByDragging();
  }

  /** The widest picture that fits at a readable size, with a scroll bar beside it. */
  get room(): number {
    return (this.scroller.offsetWidth - 12) / READABLE_SCALE - 2 * MARGIN;
  }

  /** The tallest that does. */
  get headroom(): number {
    return MAX_HEIGHT / READABLE_SCALE - 2 * MARGIN - FOOT;
  }

  /** The height that shows all of the picture, at the scale that the frame's width allows. */
  get heightWanted(): number {
    return Math.ceil(this.box.height * Math.min(this.scaleForWidth(), 1));
  }

  /** Takes a new layout. `shift` is how far the selected node moved, to hold it still on screen. */
  show({ x, y, width, height }: Box, shift = { x: 0, y: 0 }): void {
    const before = this.box;
    const { scrollLeft, scrollTop } = this.scroller;
    const box = { x: x - MARGIN, y: y - MARGIN, width, height: height + 2 * MARGIN + FOOT };
    box.width += 2 * MARGIN;
    this.box = box;
    this.frame.setAttribute("viewBox", `${box.x} ${box.y} ${box.width} ${box.height}`);
    this.resize();
    const top = scrollTop && scrollTop + (shift.y + before.y - box.y) * this.scale;
    this.scroller.scrollTo(scrollLeft && scrollLeft + shift.x * this.scale, top);
  }

  /** After the frame or the picture has changed size. */
  resize(): void {
    if (!this.zoomed && this.scroller.offsetWidth) {
      const [wide, tall] = [this.scaleForWidth(), this.scroller.offsetHeight / this.box.height];
      this.scale = tall < READABLE_SCALE ? Math.min(wide, 1) : Math.min(wide, tall);
    }
    this.frame.setAttribute("width", String(Math.floor(this.box.width * this.scale)));
    this.frame.setAttribute("height", String(Math.floor(this.box.height * this.scale)));
  }

  fit(): void {
    this.zoomed = false;
    this.resize();
  }

  /** About a point of the screen, by default the middle of the frame. */
  zoomBy(factor: number, about?: { clientX: number; clientY: number }): void {
    const { left, top, width, height } = this.scroller.getBoundingClientRect();
    const [x, y] = [about?.clientX ?? left + width / 2, about?.clientY ?? top + height / 2];
    const before = this.frame.getBoundingClientRect();
    this.zoomed = true;
    this.scale = Math.max(MIN_SCALE, Math.min(this.scale * factor, MAX_SCALE));
    this.resize();
    const after = this.frame.getBoundingClientRect();
    const growth = after.width / before.width;
    this.scroller.scrollBy(
      after.left + (x - before.left) * growth - x,
      after.top + (y - before.top) * growth - y,
    );
  }

  /** Scrolls to a part of the picture. `scrollIntoView` would move the notebook too. */
  reveal(shape: Element): void {
    const { left, top, right, bottom } = shape.getBoundingClientRect();
    const view = this.scroller.getBoundingClientRect();
    const inward = (before: number, beyond: number) =>
      before < 0 ? before - 2 * MARGIN : beyond > 0 ? beyond + 2 * MARGIN : 0;
    this.scroller.scrollBy(
      inward(left - view.left, right - view.right),
      inward(top - view.top, bottom - view.bottom),
    );
  }

  private scaleForWidth(): number {
    const scale = (this.scroller.offsetWidth - 12) / this.box.width;
    return Math.max(READABLE_SCALE, Math.min(scale, MAX_FITTED_SCALE));
  }

  private scrollByDragging(): void {
    const { frame } = this;
    let travelled = 0;
    frame.addEventListener("pointerdown", () => {
      travelled = 0;
    });
    frame.addEventListener("pointermove", (event) => {
      if (event.buttons !== 1 || event.pointerType !== "mouse") return;
      travelled += Math.hypot(event.movementX, event.movementY);
      this.scroller.scrollBy(-event.movementX, -event.movementY);
    });
    // The end of a drag is no click.
    const swallow = (event: Event) => travelled > 6 && event.stopPropagation();
    frame.addEventListener("click", swallow, { capture: true });
  }
}
