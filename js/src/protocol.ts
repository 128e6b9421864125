/** What Python and the page say to each other. It mirrors pandas_explain/widget/. */

export interface View {
  revision: number;
  /** Parents come before their children, and the "true" side of a split before the other. */
  nodes: TreeNode[];
  clusters: Cluster[];
  outcomes: Outcome[];
  /** A sentence for each outcome that has more values than are shown. */
  omissions: string[];
  /** Under plain rules, where new and missing values go. */
  new_values: string | null;
  /** Those that a leaf can be split on. */
  columns: string[];
  /** "rows", or the user's word for them, such as "customers". */
  rows_are: string;
  /** Whether a cluster can be split into several by the search. */
  can_refine: boolean;
  /** What `Quality.score` is: the share of variation accounted for, or of rows that agree. */
  measure: "variation" | "agreement";
  /** Its changes are since before the first edit. */
  quality: Quality;
  price_sentence: string;
  objective: string;
  notes: string[];
  skipped: [column: string, reason: string][];
  /** An edit changed a cluster that the user had named. `node` is a leaf of it, if any is left. */
  cautions: { text: string; node: number | null }[];
  max_clusters: number;
  /** The edit that each button would take back or repeat. */
  undo: string | null;
  redo: string | null;
  edited: boolean;
  /** The file of `save_to`, why the last save failed, and if this tree was read from it. */
  saving: { path: string; failure: string | null; resumed: boolean } | null;
  /** Why only renaming is possible, if that is so. */
  locked: string | null;
  rules: string;
  python: string;
  dialects: string[];
  /** By dialect, with "+names" or without: the chosen one, or all where there is no Python to ask. */
  sql: Record<string, string>;
}

export interface Quality {
  clusters: number;
  score: string;
  score_change: ScoreChange | null;
  cost: string;
  cost_change: string | null;
}

export interface ScoreChange {
  text: string;
  worse: boolean;
}

/** Such as "1,200", "1,200 rows" and "12%". */
export interface Size {
  count: string;
  rows: string;
  share: string;
}

/** Of a node's rows, on each side of a split. */
export type Shares = [left: string, right: string];

/** One side of a split. `share` is of the node's rows, and `outcomes` follow `View.outcomes`. */
export interface Side {
  count: string;
  share: string;
  outcomes: string[];
}

export type Sides = [left: Side, right: Side];

export interface TypicalRows {
  columns: string[];
  rows: string[][];
  /** A sentence, if some columns are left out. */
  omitted: string | null;
}

export interface Outcome {
  label: string;
  /** Its figure for all rows. */
  whole: string;
  on_cards: boolean;
}

/** A mean or a share among the rows of a cluster or a node. */
export interface Reading {
  here: string;
  interval: [low: string, high: string] | null;
  /** From the figure for all rows, in standard deviations. */
  score: number;
  /** It differs from the figure for all rows beyond chance. */
  sure: boolean;
}

export interface Cluster {
  /** Null if its label is no number. */
  number: string | null;
  name: string;
  color: string;
  rule: string;
  rows: number;
  size: Size;
  leaves: number[];
  match: [precision: string, recall: string] | null;
  /** In the order of `View.outcomes`. */
  outcomes: Reading[];
}

export interface TreeNode {
  id: number;
  parent: number | null;
  /** `takes_new`: values that the fit never saw go this way. */
  edge: { column: string; test: string; takes_new: boolean } | null;
  /** A clause on each line. */
  rule: string;
  rows: number;
  size: Size;
  cost: string;
  /** A leaf's position in `View.clusters`. */
  cluster: number | null;
  outcomes: Reading[];
  /** The tree after pruning here, where Python can tell without reading the rows. */
  pruned: Quality | null;
  differences: Difference[];
  /** What `differences` leaves out. */
  differences_note: string | null;
  chart: Histogram | CategoryBars | null;
}

export interface Difference {
  label: string;
  here: string;
  /** From the figure for all rows, in standard deviations. */
  score: number;
  /** The figure for all rows. */
  whole: string;
}

/** A position in `View.clusters` (null for several pooled), and its rows. */
export type Stack = [cluster: number | null, rows: number][];

export interface Histogram {
  kind: "histogram";
  column: string;
  /** How the values on the left compare with the threshold. */
  sign: "<" | "≤";
  threshold: string;
  shares: Shares;
  /** Positions are counted in bins from the left edge. */
  position: number;
  bins: Stack[];
  /** The thresholds between the bins, which dragging snaps to. */
  stops: string[];
  ticks: [position: number, text: string][];
  notes: string[];
}

export interface CategoryBars {
  kind: "categories";
  column: string;
  bars: { label: string; left: boolean; stack: Stack; share: string; code: number | null }[];
  notes: string[];
}

export interface Suggestion {
  text: string;
  sides: Sides;
  score_change: ScoreChange;
  cost_change: string | null;
  /** Those two changes come from a sample. `sides` never do. */
  estimated: boolean;
  /** The cluster that each side joins, if neither is new. */
  names: [string, string] | null;
}

/** Positions in `View.columns` and `View.outcomes`: what to split on, and what to rank by. */
export interface Search {
  column: number | null;
  outcome: number | null;
}

export type Edit =
  | { action: "prune"; node: number }
  | { action: "resize"; clusters: number }
  | { action: "set_threshold"; node: number; text: string }
  | { action: "move_category"; node: number; code: number }
  | ({ action: "split"; node: number; choice: number } & Search)
  | { action: "refine"; node: number; parts: number }
  | { action: "merge"; node: number; other: number }
  | { action: "rename"; node: number; name: string }
  | { action: "dialect"; dialect: string; names: boolean }
  | { action: "undo" | "redo" | "reset" | "save" | "report" | "workbook" };

export type Request =
  | Edit
  | { action: "ping" }
  | ({ action: "suggest"; node: number } & Search)
  | { action: "sides"; node: number; stops: string[] }
  | { action: "preview_prune" | "typical_rows"; node: number };

export interface Refusal {
  reason: string;
  /** The leaves that it is about. */
  nodes: number[];
}

export type Reply =
  | { id: string; status: "working" }
  | { id: string; status: "done"; result: unknown }
  | { id: string; status: "refused"; reason: string; nodes?: number[] };

interface Traits {
  _view: View;
  _shown: number;
  _snapshot: string;
  selected_node: number | null;
}

/** The part of anywidget's model that is used here. */
export interface Model {
  get<Name extends keyof Traits>(name: Name): Traits[Name];
  set<Name extends keyof Traits>(name: Name, value: Traits[Name]): void;
  save_changes(): void;
  send(message: Request & { id: string }): void;
  on(event: string, listener: (message: Reply) => void): void;
  off(event: string, listener: (message: Reply) => void): void;
}
