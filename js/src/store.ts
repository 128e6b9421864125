/** The state of one view of the widget. Nothing is kept at module level: marimo shares modules. */

import { Kernel } from "./kernel";
import { type Branch, Outline } from "./outline";
import type { Edit, Model, Refusal, Request, Search, View } from "./protocol";

/** What changed, so that each part redraws only when it must. */
export type Topic =
  "view" | "renaming" | "tool" | "selection" | "folds" | "link" | "status" | "answer" | "doomed";

export type Answer<Result> = { result: Result } | Refusal | "waiting";

/** What is open for the selected leaf. */
export interface Tool extends Search {
  name: "split" | "merge";
}

export class Store {
  outline: Outline;
  selected: number | null;
  folded: Set<number>;
  /** The node whose pruning is being considered. */
  doomed: number | null = null;
  tool: Tool | null = null;
  refusal: Refusal | null = null;
  private readonly kernel: Kernel | null;
  private readonly inFlight: string[] = [];
  private answers = new Map<string, Answer<unknown>>();

  constructor(
    view: View,
    model: Model | null,
    private readonly changed: (topic: Topic) => void,
    signal: AbortSignal,
  ) {
    this.outline = new Outline(view);
    this.folded = new Set(this.outline.overviewFolds());
    this.selected = model?.get("selected_node") ?? null;
    this.unfoldAbove(this.selected);
    this.kernel = model && new Kernel(model, () => changed("link"), signal);
    if (!model) return;

    const listeners = {
      "change:_view": () => this.show(model.get("_view")),
      "change:selected_node": () => this.highlight(model.get("selected_node") ?? null),
    };
    for (const [event, listener] of Object.entries(listeners)) {
      model.on(event, listener);
      signal.addEventListener("abort", () => model.off(event, listener));
    }
    this.kernel?.ping();
  }

  get view(): View {
    return this.outline.view;
  }

  /** The node that the panel describes. */
  get current(): Branch {
    return this.outline.find(this.selected) ?? this.outline.root;
  }

  /** False in a saved page, which never has Python behind it. */
  get live(): boolean {
    return this.kernel !== null;
  }

  get offline(): boolean {
    return this.kernel?.silent ?? true;
  }

  get canReshape(): boolean {
    return !this.offline && !this.view.locked;
  }

  get busy(): boolean {
    return this.inFlight.length > 0 && !this.offline;
  }

  select(id: number | null): void {
    this.highlight(id);
    this.kernel?.tell("selected_node", id);
  }

  setFolds(folded: Iterable<number>): void {
    this.folded = new Set(folded);
    const hiding = this.current
      .ancestors()
      .slice(1)
      .reverse()
      .find((branch) => this.folded.has(branch.data.id));
    if (hiding) this.select(hiding.data.id);
    this.changed("folds");
  }

  toggleFold(id: number): void {
    const folded = new Set(this.folded);
    if (!folded.delete(id)) folded.add(id);
    this.setFolds(folded);
  }

  doom(id: number | null): void {
    this.doomed = id;
    this.changed("doomed");
  }

  use(tool: Tool | null): void {
    this.tool = tool;
    this.changed("tool");
  }

  startRenaming(leaf: number): void {
    this.select(leaf);
    this.changed("renaming");
  }

  retry(): void {
    this.answers = new Map();
    this.kernel?.ping();
  }

  dismissRefusal(): void {
    this.refusal = null;
    this.changed("status");
  }

  /** Gives Python's result, unless the edit was refused. */
  async edit<Result>(edit: Edit): Promise<Result | undefined> {
    const key = JSON.stringify(edit);
    const repeatable = edit.action === "undo" || edit.action === "redo";
    // A double click means one edit.
    if (!this.kernel || this.offline || (!repeatable && this.inFlight.at(-1) === key)) return;
    this.inFlight.push(key);
    this.dismissRefusal();
    let result: Result | undefined;
    try {
      result = await this.kernel.ask<Result>(edit);
    } catch (refusal) {
      this.refusal = refusal as Refusal;
    }
    this.inFlight.shift();
    // After a refusal, or an edit that changed nothing, controls go back to the tree's values.
    this.changed("answer");
    this.changed("status");
    return result;
  }

  /** Python's answer about the current tree. The first call sends the question. */
  answer<Result>(question: Request): Answer<Result> {
    const key = JSON.stringify(question);
    const answers = this.answers;
    if (!answers.has(key)) {
      answers.set(key, "waiting");
      this.kernel
        ?.ask(question)
        .then((result) => answers.set(key, { result }))
        .catch((refusal: Refusal) => answers.set(key, refusal))
        .finally(() => this.changed("answer"));
    }
    return answers.get(key) as Answer<Result>;
  }

  /** The same for a part that updates itself, where a redraw would interrupt the user. */
  async askQuietly<Result>(question: Request): Promise<Result | undefined> {
    const key = JSON.stringify(question);
    const answers = this.answers;
    if (!answers.has(key)) {
      const result = await this.kernel?.ask(question).catch(() => undefined);
      if (result === undefined) return;
      answers.set(key, { result });
    }
    return (answers.get(key) as { result: Result }).result;
  }

  private show(view: View): void {
    const before = this.outline;
    this.outline = new Outline(view);
    if (view.revision !== before.view.revision) {
      this.answers = new Map();
      this.doomed = null;
      this.tool = null;
      this.refusal = null;
      const isSplit = (id: number) => this.outline.find(id)?.children;
      this.folded = new Set([...this.folded].filter(isSplit));
      // marimo reruns dependent cells only when the page sets a trait.
      this.kernel?.tell("_shown", view.revision);
    }
    this.changed("view");
  }

  private highlight(id: number | null): void {
    if (id === this.selected) return;
    this.selected = id;
    this.doomed = null;
    this.tool = null;
    if (this.unfoldAbove(id)) this.changed("folds");
    this.changed("selection");
  }

  private unfoldAbove(id: number | null): boolean {
    const above = this.outline.find(id)?.ancestors().slice(1) ?? [];
    return above.filter((branch) => this.folded.delete(branch.data.id)).length > 0;
  }
}

/** A region of the widget. */
export interface Part {
  element: HTMLElement;
  update(topics: ReadonlySet<Topic>): void;
}

export function touches(topics: ReadonlySet<Topic>, ...wanted: Topic[]): boolean {
  return wanted.some((topic) => topics.has(topic));
}
