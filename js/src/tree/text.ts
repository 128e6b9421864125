/** Measuring and shortening text, which SVG does not do by itself. */

import { svg } from "../dom";

export const FONT_FAMILY =
  '-apple-system, BlinkMacSystemFont, "Segoe UI", Inter, Roboto, "Helvetica Neue", Arial, sans-serif';

const STYLES = {
  column: { size: 11, weight: 400 },
  test: { size: 12.5, weight: 600 },
  name: { size: 13, weight: 600 },
  size: { size: 11.5, weight: 400 },
  brief: { size: 11.5, weight: 600 },
  figure: { size: 12, weight: 600 },
};

/** At a space that follows no sign, after an underscore, and within camelCase. */
const BETWEEN_WORDS = /(?<=[^≤≥<>=]) |(?<=._)(?=.)|(?<=\p{Ll})(?=\p{Lu})/gu;
const LONGEST_WORD = 130;

export interface Line {
  text: string;
  width: number;
  style: keyof typeof STYLES;
}

export function drawText({ text, style }: Line, x: number, y: number, anchor?: "end"): SVGElement {
  const { size, weight } = STYLES[style];
  const font = { "font-size": size, "font-weight": weight, "text-anchor": anchor };
  return svg("text", { class: style, x, y, ...font }, text);
}

export class Ruler {
  private readonly context = document.createElement("canvas").getContext("2d");
  private style?: Line["style"];

  /** At most `most` lines, each broken after a comma or else between the last words that fit. */
  lines(text: string, style: Line["style"], limit: number, most: number): Line[] {
    const first = this.line(text, style, limit);
    if (first.text === text || most === 1) return [first];
    const fitting = first.text.length - 1;
    const breaks = [...text.matchAll(BETWEEN_WORDS)].map(({ index }) => index);
    const comma = text.lastIndexOf(", ", fitting) + 1;
    const end =
      comma || (breaks.filter((at) => at <= fitting + 1).at(-1) ?? breaks[0] ?? text.length);
    // A long word or number overflows rather than break, unless it is very long.
    const head = this.line(text.slice(0, end), style, Math.max(limit, LONGEST_WORD));
    const taken = head.text === text.slice(0, end) ? end : Math.max(fitting, 1);
    const rest = text.slice(taken).trim();
    const others = rest ? this.lines(rest, style, limit, most - 1) : [];
    return [this.line(text.slice(0, taken), style), ...others];
  }

  /** A name without its first parts, if need be: those are the ones that its siblings share. */
  ending(name: string, style: Line["style"], limit: number): Line {
    let parts = name.split(", ");
    let text = name;
    while (parts.length > 1 && this.line(text, style).width > limit) {
      parts = parts.slice(1);
      text = `… ${parts.join(", ")}`;
    }
    return this.line(text, style, limit);
  }

  /** The text, cut with an ellipsis if it is wider than `limit`. */
  line(text: string, style: Line["style"], limit = Number.POSITIVE_INFINITY): Line {
    const { size, weight } = STYLES[style];
    if (this.context && style !== this.style)
      this.context.font = `${weight} ${size}px ${FONT_FAMILY}`;
    this.style = style;
    const measure = (part: string) => this.context?.measureText(part).width ?? part.length * size;
    const width = measure(text);
    if (width <= limit) return { text, width, style };

    // By code point, so that no character is cut in half.
    const characters = [...text];
    const cut = (length: number) => `${characters.slice(0, length).join("").trimEnd()}…`;
    let [fits, overflows] = [0, characters.length];
    while (overflows - fits > 1) {
      const middle = (fits + overflows) >> 1;
      if (measure(cut(middle)) <= limit) fits = middle;
      else overflows = middle;
    }
    return { text: cut(fits), width: measure(cut(fits)), style };
  }
}
