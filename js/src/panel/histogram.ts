/** A split's column by cluster, with a threshold that can be dragged, stepped or typed. */

import { html, setChildren, svg } from "../dom";
import type { Outline } from "../outline";
import type { Histogram, Side, Sides, Stack } from "../protocol";
import type { Store } from "../store";
import { textField } from "./fields";
import { sidesTable } from "./sides";

const WIDTH = 280;
const TOP = 16;
const BASE = 88;
const HEIGHT = 104;
const KEYS_HELP = " Arrow keys move the threshold; Enter applies it.";

interface Stop {
  position: number;
  text: string;
  /** Null until Python has counted them. */
  sides: Sides | null;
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
  const figures = html("div");
  let shown: Stop;
  const show = (stop: Stop) => {
    const { position, text, sides } = stop;
    const [left = "", right = ""] = sides?.map(({ share }) => share) ?? [];
    const headings = [chart.sign, chart.sign === "<" ? "≥" : ">"].map((sign) => `${sign} ${text}`);
    shown = stop;
    setChildren(figures, sidesTable(store.view, headings, sides));
    handle.setAttribute("transform", `translate(${x(position)} 0)`);
    // Near an end there is no room for that side's share, which the other implies.
    below.textContent = x(position) > 36 ? left : "";
    above.textContent = x(position) < WIDTH - 36 ? right : "";
    field.value = text;
    field.defaultValue = text;
    plot.setAttribute("aria-valuenow", String(position));
    plot.setAttribute("aria-valuetext", sides ? `${text}, with ${left} on the left` : text);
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

  const current = {
    position: chart.position,
    text: chart.threshold,
    sides: sidesNow(store, chart),
  };
  show(current);
  if (editable) {
    const stops = chart.stops.map((text, bin): Stop => ({ position: bin + 1, text, sides: null }));
    // It takes a pass over all rows, so it waits until the user reaches for the threshold.
    let asked = false;
    const count = async () => {
      if (asked || !stops.length) return;
      asked = true;
      const question = { action: "sides", node: data.id, stops: chart.stops } as const;
      const counted = await store.askQuietly<Sides[]>(question);
      stops.forEach((stop, at) => {
        stop.sides = counted?.[at] ?? null;
      });
      if (shown !== current) show(shown);
    };
    for (const name of ["pointerover", "keydown"]) plot.addEventListener(name, count);
    makeMovable(plot, chart.bins.length, stops, current, show, submit);
  }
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
    figures,
  );
}

function sidesNow({ current }: Store, { shares }: Histogram): Sides {
  const side = (at: 0 | 1): Side => {
    const child = current.children?.[at]?.data;
    const outcomes = child?.outcomes.map(({ here }) => here) ?? [];
    return { count: child?.size.count ?? "", share: shares[at], outcomes };
  };
  return [side(0), side(1)];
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
  bins: number,
  stops: Stop[],
  current: Stop,
  show: (stop: Stop) => void,
  submit: (text: string) => void,
): void {
  const choices = [...stops.filter((stop) => stop.text !== current.text), current];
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
    const position = ((event.clientX - left) / width) * bins;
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
