"""How well each cluster recurs when the tree is fitted again on bootstrap resamples."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.objectives.base import Batch
from ..fitting.associations import best_jaccard
from ..fitting.effort import EFFORTS
from ..fitting.paper_methods import paper_tree
from ..fitting.progress import Report, progress_bar, within
from ..fitting.rebinding import least_rows_for_shape, settings_for_shape
from ..fitting.reference import first_centers
from ..fitting.searching import Search
from ..fitting.training_sample import TrainingSample
from ..messages import whole_number
from ..model.model import Model
from ..model.tree import ROOT, Leaf, RuleTree
from ..table.block import Block
from ..table.parallel import serial_blas
from ..table.rows import Rows
from ..table.sampling import Sample, draw

_ONE_CLUSTER = RuleTree({ROOT: Leaf(0)})


def stability(model: Model, rows: Rows, n: object) -> pd.Series:
    """Each cluster's Jaccard similarity to the refitted cluster most like it, on average."""
    refits = whole_number("n", n, 1)
    pool = _pool(model, rows)
    places, weights = model.tree.cluster_places(pool.block), pool.weights
    rng = np.random.default_rng([model.settings.seed, 2])
    scores = []
    with progress_bar(None) as report, serial_blas():
        for done in range(refits):
            step = within(report, done / refits, (done + 1) / refits)
            tree = _refit(model, _resampled(pool, rng), rng, step)
            refitted = tree.cluster_places(pool.block)
            scores.append(best_jaccard(places, refitted, weights, len(model.names)))
    return pd.Series(np.mean(scores, axis=0), index=model.cluster_index, name="stability")


def _pool(model: Model, rows: Rows) -> Sample:
    """A small table whole; of a large one, a sample that holds the small clusters too."""
    settings = model.settings
    size = EFFORTS[settings.effort].sample_size(len(model.names), len(model.space.columns))
    totals = np.array([model.figures.clusters[label].weight for label in model.tree.clusters])
    if not totals.any():
        raise ValueError("sample_weight is zero for every row, so there is nothing to resample.")
    score = partial(_score, model.tree, totals / totals.sum())
    pool = draw(rows, size, settings.seed, score)
    if not model.explained:
        return pool
    if pool.block.given is None:
        raise ValueError(
            "stability explains the given labels again, but these rows came without them. Call "
            "it on the tree from explain, or give with_data a frame that has the label column."
        )
    return pool


def _score(tree: RuleTree, shares: Floats, block: Block) -> Floats:
    return block.weights * (2 + 1 / (len(shares) * shares[tree.cluster_places(block)] + 1e-12))


def _resampled(pool: Sample, rng: np.random.Generator) -> Sample:
    drawn = np.sort(rng.integers(len(pool.block), size=len(pool.block)))
    block = pool.block.take(drawn)
    if block.given is not None:
        # A rare label may not be drawn, and the search wants labels without gaps.
        found = np.unique(block.given[block.given >= 0])
        block = replace(block, given=np.where(block.given < 0, -1, found.searchsorted(block.given)))
    return Sample(block, pool.counts[drawn])


def _refit(model: Model, drawn: Sample, rng: np.random.Generator, report: Report) -> RuleTree:
    sample = TrainingSample.of(model.space, drawn)
    given = sample.block.given
    k = min(len(model.names), len(sample)) if given is None else int(given.max()) + 1
    if k < 2:
        return _ONE_CLUSTER
    settings = settings_for_shape(model, k, int(rng.integers(2**31)))
    if given is None:
        centers = first_centers(sample, settings)
        if settings.method != "search":
            return paper_tree(settings.method, model.space, model.objective, sample, centers, rng)
    else:
        parts = given.astype(np.intp) % (k + 1)
        labelled = np.flatnonzero(parts < k)
        batch = Batch(sample.points.take(labelled), sample.weights[labelled], parts[labelled])
        centers = model.objective.centers(batch, k)
    # A size limit that the table only just meets can be out of a resample's reach.
    for least in dict.fromkeys((least_rows_for_shape(model, model.figures.rows), 0)):
        if tree := Search(model.space, settings, sample, least, report).tree(centers, rng):
            return tree
    return _ONE_CLUSTER
