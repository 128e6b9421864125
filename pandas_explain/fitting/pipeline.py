"""Frame → rows → sample → centres → tree → model. Every entry point comes through here."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..core.objectives import OBJECTIVES
from ..model.distributions import of_sample
from ..model.figures import measure
from ..model.model import Model, default_name
from ..model.settings import EXPLAIN, Settings
from ..model.sums import Outcome
from ..model.tree import Label, RuleTree
from ..table.given_labels import given_labels
from ..table.parallel import serial_blas
from ..table.rows import Rows
from ..table.sources import LABELS, Source, source_of
from .effort import EFFORTS
from .fetching import fetching_for
from .growing import Grower
from .options import MOST_CLUSTERS, Options, checked_k, checked_settings
from .preparing import Prepared, column_holding, prepare
from .progress import Report, progress_bar, within
from .reference import first_centers, given_centers, improved_centers
from .searching import least_rows
from .training_sample import TrainingSample, check_distinct_rows, training_sample
from .user_centers import centers_as_frame, scaled_centers


def fit(frame: object, k: object, options: Options) -> tuple[Model, Rows]:
    """`k` may be None where the centres give it."""
    table, names, centers = None, None, None
    if options.centers is not None:
        table, names = centers_as_frame(options.centers)
        if k is not None and k != len(table):
            raise ValueError(f"k={k!r}, but centers has {len(table)} rows. Leave k out.")
        k = len(table)
        options = replace(options, columns=names) if options.columns is None else options
    settings = checked_settings(options, checked_k(k))
    with progress_bar(options.progress) as report:
        prepared = prepare(source_of(frame).snapshot(), options, settings)
        if table is not None:
            centers = scaled_centers(table, names is not None, prepared.space)
            settings = replace(settings, k=len(centers))
        report(0.1)
        sample = sample_for(prepared, settings)
        model = fit_prepared(prepared, sample, settings, within(report, 0.2, 1), centers)
    return model, prepared.rows


def sample_size(prepared: Prepared, settings: Settings) -> int:
    effort = EFFORTS[settings.effort].for_table(prepared.n_rows)
    return effort.sample_size(settings.k, len(prepared.space.columns))


def sample_for(prepared: Prepared, settings: Settings) -> TrainingSample:
    """A sample that serves this k and any smaller one."""
    size = sample_size(prepared, settings)
    with serial_blas():
        objective = OBJECTIVES[settings.objective]
        return training_sample(prepared, objective, settings.k, size, settings.seed)


def fit_prepared(
    prepared: Prepared,
    sample: TrainingSample,
    settings: Settings,
    report: Report,
    user_centers: Floats | None = None,
    *,
    guide: TrainingSample | None = None,
) -> Model:
    """`guide` is the sample, altered or labelled to steer the tree. No figure comes from it."""
    guide = guide or sample
    growing = settings if guide.block.given is None else replace(settings, method=EXPLAIN)
    check_distinct_rows(sample, prepared.space, settings.k)
    least_rows(settings, prepared.n_rows)
    with serial_blas():
        centers = first_centers(guide, settings) if user_centers is None else user_centers
        tree = Grower(prepared, growing, guide, centers, within(report, 0.15, 0.9)).tree()
        model = model_of(
            prepared,
            sample,
            settings,
            numbered_depth_first(tree),
            centers,
            fixed=user_centers is not None,
        )
    by_size = sorted(model.names, key=lambda label: -model.figures.clusters[label].rows)
    return relabelled(model, {label: number for number, label in enumerate(by_size)})


def explain(frame: object, labels: object, options: Options) -> tuple[Model, Rows]:
    source = fetching_for(source_of(frame).snapshot(), options).with_extra(LABELS, labels)
    found = checked_labels(source)
    settings = replace(
        checked_settings(options, len(found), explaining=True),
        given_labels=found,
        label_column=column_holding(source, LABELS, labels),
    )
    with progress_bar(options.progress) as report:
        prepared = prepare(source, options, settings)
        model = explain_prepared(prepared, sample_for(prepared, settings), settings, report)
    return model, prepared.rows


def checked_labels(source: Source) -> tuple[Label, ...]:
    found = given_labels(source)
    if not 1 <= len(found) <= MOST_CLUSTERS:
        count = f"more than {MOST_CLUSTERS}" if found else "no"
        raise ValueError(
            f"labels has {count} distinct values besides noise (-1 and missing). Give a label per "
            f"row, from 1 to {MOST_CLUSTERS} clusters."
        )
    return found


def explain_prepared(
    prepared: Prepared, sample: TrainingSample, settings: Settings, report: Report
) -> Model:
    with serial_blas():
        centers = given_centers(prepared, OBJECTIVES[settings.objective], settings.k)
        tree = Grower(prepared, settings, sample, centers, within(report, 0.2, 0.9)).tree()
        tree = numbered_depth_first(tree).with_clusters(dict(enumerate(settings.given_labels)))
        return model_of(prepared, sample, settings, tree, centers)


def numbered_depth_first(tree: RuleTree) -> RuleTree:
    return RuleTree(tree.renumbered({old: new for new, old in enumerate(tree.below())}))


def model_of(
    prepared: Prepared,
    sample: TrainingSample,
    settings: Settings,
    tree: RuleTree,
    centers: Floats,
    *,
    fixed: bool = False,
) -> Model:
    """The tree measured on all rows. Unless `fixed`, the centres improve so that price ≥ 1."""
    objective, rows, space = OBJECTIVES[settings.objective], prepared.rows, prepared.space
    fixed = fixed or settings.method == EXPLAIN
    if not fixed:
        centers = improved_centers(prepared, sample, objective, tree, centers)
    figures = measure(rows, space, objective, tree, centers)
    if not fixed and figures.price < 1:
        centers = np.array([figure.center for figure in figures.clusters.values()])
        figures = measure(rows, space, objective, tree, centers, known=figures.nodes)
    drawn = sample.unmerged or sample
    return Model(
        tree=tree,
        names={label: default_name(label) for label in tree.clusters},
        space=space,
        settings=replace(settings, weight_column=prepared.weight_column),
        skipped=prepared.skipped,
        reference=centers,
        figures=figures,
        notes=prepared.notes,
        outcomes=tuple(map(Outcome, prepared.outcomes)),
        distributions=of_sample(space, drawn.block, drawn.counts),
        edited=False,
    ).with_outcomes_of(rows)


def relabelled(model: Model, labels: Mapping[Label, Label]) -> Model:
    """With other labels for its clusters, and the default names."""
    tree, before = model.tree.with_clusters(labels), {new: old for old, new in labels.items()}
    clusters = {label: model.figures.clusters[before[label]] for label in tree.clusters}
    names = {label: default_name(label) for label in tree.clusters}
    return replace(model, tree=tree, names=names, figures=replace(model.figures, clusters=clusters))
