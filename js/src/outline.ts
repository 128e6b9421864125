/** The flat list of nodes as a tree that can be walked. */

import { type HierarchyNode, stratify } from "d3-hierarchy";
import type { Cluster, TreeNode, View } from "./protocol";

export type Branch = HierarchyNode<TreeNode>;

// Beyond this many leaves a whole tree is too much to take in, so it opens folded.
const LEGIBLE_LEAVES = 22;
/** A branch with less than this share of the rows is folded, unless it has a largest leaf. */
const OPEN_SHARE = 0.1;
const LARGEST_LEAVES = 3;

export class Outline {
  readonly root: Branch;
  private readonly byId: Map<number, Branch>;

  constructor(readonly view: View) {
    this.root = stratify<TreeNode>()
      .id((node) => String(node.id))
      .parentId((node) => node.parent?.toString())(view.nodes);
    this.byId = new Map(this.root.descendants().map((branch) => [branch.data.id, branch]));
  }

  find(id: number | null): Branch | undefined {
    return id === null ? undefined : this.byId.get(id);
  }

  cluster(position: number | null): Cluster | undefined {
    return position === null ? undefined : this.view.clusters[position];
  }

  /** What leads to a node, as a label gives it. The root has its size in place of a test. */
  step({ data: { edge, size } }: Branch): { column: string; test: string } {
    return edge ?? { column: `All ${this.view.rows_are}`, test: size.count };
  }

  color(position: number | null): string {
    return this.cluster(position)?.color ?? "#8d96a3";
  }

  /** For widths in the picture. Shares that are read come from Python as text. */
  share(rows: number): number {
    return rows / Math.max(this.root.data.rows, 1);
  }

  largestLeaves(top: Branch = this.root): Branch[] {
    const leaves = top.leaves().sort((a, b) => b.data.rows - a.data.rows);
    return leaves.slice(0, LARGEST_LEAVES);
  }

  /** The splits to fold at first, so that the largest clusters show, however deep they lie. */
  overviewFolds(top: Branch = this.root): number[] {
    if (top.leaves().length <= LEGIBLE_LEAVES) return [];
    const needed = new Set(this.largestLeaves(top).flatMap((leaf) => leaf.ancestors()));
    const foldsUnder = ({ children = [] }: Branch): number[] =>
      children.flatMap((branch) => {
        const open = needed.has(branch) || branch.data.rows > OPEN_SHARE * top.data.rows;
        if (open || !branch.children) return foldsUnder(branch);
        // Fold inside it too, so that unfolding a large branch shows a few leaves at a time.
        return [branch.data.id, ...this.overviewFolds(branch)];
      });
    return foldsUnder(top);
  }
}
