/** Words around the figures. Nothing is rounded here: Python sends every figure as text. */

import type { Reading, Size, View } from "./protocol";

export const MEASURES = { variation: "Variation accounted for", agreement: "Agreement" };

/** For things on the page, such as notes and leaves. Rows come as a `Size`. */
export function count(value: number, noun: string): string {
  return `${value} ${noun}${value === 1 ? "" : "s"}`;
}

/** Such as "Customers". */
export function rowsHeading({ rows_are }: View): string {
  return rows_are.charAt(0).toUpperCase() + rows_are.slice(1);
}

export function size({ rows, share }: Size): string {
  return `${rows} · ${share}`;
}

/** With an arrow if it differs from the figure for all rows by more than chance. */
export function marked({ here, score, sure }: Reading): string {
  return sure ? `${here} ${score < 0 ? "↓" : "↑"}` : here;
}
