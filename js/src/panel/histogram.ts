/** A split's column by cluster, with a threshold that can be dragged, stepped or typed. */

import { html, svg } from "../dom";
import type { Outline } from "../outline";
import type { Histogram, Shares, Stack } from "../protocol";
import type { Store } from "../store";
import { textField } from "./fields";

const WIDTH = 280;
const TOP = 16;
const BASE = 88;
const HEIGHT = 104;
const KEYS_HELP = " Arrow keys move the threshold; Enter applies it.";

interface Stop {
  position: number;
  text: string;
  shares: Shares;
}

export function total(stack: Stack): number {
  return stack.reduce((sum, [, rows]) => sum + rows, 0);
}

export function histogram(store: Store, chart: Histogram): HTMLElement {
  const { data } = store.current;
  const editable = store.canReshape;
  const x = (position: number) => (position / Math.max(chart.bins.length, 1)) * WIDTH;
  const submit = (text: string) => store.edit({ action: "set_threshold", node: data.id, text });
  const field = textField({
    value: chart.threshold,
    label: `Threshold of ${chart.column}`,
    test: "threshold",
    submit,
  });

  const below = svg("text", { class: "side", x: -10, y: 10, "text-anchor": "end" });
  const above = svg("text", { class: "side", x: 10, y: 10 });
  const handle = svg(
    "g",
    { class: "handle", "data-test": "handle" },
    svg("line", { y1: 6, y2: BASE + 3 }),
    editable && svg("circle", { cy: 6, r: 5.5 }),
    below,
    above,
  );
  const show = ({ position, text, shares: [left, right] }: Stop) => {
    handle.setAttribute("transform", `translate(${x(position)} 0)`);
    // Near an end there is no room for that side's share, which the other implies.
    below.textContent = x(position) > 36 ? left : "";
    above.textContent = x(position) < WIDTH - 36 ? right : "";
    field.value = text;
    field.defaultValue = text;
    plot.setAttribute("aria-valuenow", String(position));
    plot.setAttribute("aria-valuetext", `${text}, with ${left} at or below`);
  };

  const plot = svg(
    "svg",
    {
      class: "histogram",
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
      role: editable ? "slider" : "img",
      tabindex: editable ? 0 : null,
      "aria-label": `Histogram of ${chart.column}.${editable ? KEYS_HELP : ""}`,
      "aria-valuemin": 0,
      "aria-valuemax": chart.bins.length,
      "data-test": "histogram",
    },
    ...bars(store.outline, chart.bins),
    svg("line", { class: "axis", x2: WIDTH, y1: BASE, y2: BASE }),
    ...chart.ticks.map(([position, text]) => tick(x(position), text)),
    handle,
  );

  const current = { position: chart.position, text: chart.threshold, shares: chart.shares };
  show(current);
  if (editable) makeMovable(plot, chart, current, show, submit);
  return html(
    "div",
    {},
    plot,
    html(
      "label",
      { class: "threshold" },
      `Threshold ${chart.sign}`,
      editable ? field : html("b", { "data-test": "threshold" }, chart.threshold),
    ),
  );
}

function bars(outline: Outline, bins: Stack[]): SVGElement[] {
  const step = WIDTH / bins.length;
  const gap = Math.min(step * 0.16, 6);
  const scale = (BASE - TOP - 2) / Math.max(...bins.map(total), 1);
  return bins.flatMap((stack, bin) => {
    // A bin of few rows still shows.
    const stretch = Math.max(scale, 1.5 / total(stack));
    let y = BASE;
    return stack.map(([cluster, rows]) => {
      const height = rows * stretch;
      y -= height;
      const fill = outline.color(cluster);
      return svg("rect", { x: bin * step + gap / 2, y, width: step - gap, height, fill });
    });
  });
}

function tick(x: number, text: string): SVGElement {
  const half = text.length * 3;
  const centre = Math.max(half, Math.min(WIDTH - half, x));
  return svg(
    "g",
    {},
    svg("line", { class: "axis", x1: x, x2: x, y1: BASE, y2: BASE + 3 }),
    svg("text", { x: centre, y: HEIGHT - 2, "text-anchor": "middle" }, text),
  );
}

function makeMovable(
  plot: SVGSVGElement,
  { stops, stop_shares, bins }: Histogram,
  current: Stop,
  show: (stop: Stop) => void,
  submit: (text: string) => void,
): void {
  const edges = stop_shares.map((shares, bin) => ({
    position: bin + 1,
    text: stops[bin] ?? "",
    shares,
  }));
  const choices = [...edges.filter((stop) => stop.text !== current.text), current];
  choices.sort((a, b) => a.position - b.position);
  let chosen = current;
  let applied = current;
  const choose = (stop: Stop | undefined) => {
    chosen = stop ?? chosen;
    show(chosen);
  };
  const apply = () => {
    if (chosen !== applied) submit(chosen.text);
    applied = chosen;
  };
  const follow = (event: PointerEvent) => {
    if (!plot.hasPointerCapture(event.pointerId)) return;
    const { left, width } = plot.getBoundingClientRect();
    const position = ((event.clientX - left) / width) * bins.length;
    const distance = (stop: Stop) => Math.abs(stop.position - position);
    choose(choices.reduce((best, stop) => (distance(stop) < distance(best) ? stop : best)));
  };

  plot.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    plot.setPointerCapture(event.pointerId);
    follow(event);
  });
  plot.addEventListener("pointermove", follow);
  plot.addEventListener("pointerup", apply);
  plot.addEventListener("pointercancel", () => choose(applied));
  plot.addEventListener("blur", () => choose(applied));
  plot.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    if (step) choose(choices[choices.indexOf(chosen) + step]);
    else if (event.key === "Enter") apply();
    else if (event.key === "Escape") choose(applied);
    else return;
    event.preventDefault();
  });
}
