"""What `segment` adds to a fit: it chooses k, keeps to clear groups, and reviews the tree."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Mask
from ..core.points import Points
from ..messages import in_words
from ..model.model import Model
from ..model.notes import Note, Subject
from ..model.settings import Settings
from ..table.cells.quoting import name_text
from ..table.parallel import serial_blas
from ..table.rows import Rows
from ..table.sources import source_of
from ..table.space import Space
from .associations import best_jaccard
from .choosing_k import MOST_GROUPS, PREFERRED_K, Clusterings
from .correlation_weights import reweighted
from .options import Options, checked_k, checked_settings
from .pipeline import fit_prepared, sample_for
from .preparing import Prepared, prepare
from .progress import Report, progress_bar, within
from .questionnaires import long_survey_notes, stopped_answering, unanswered_notes
from .recurrence import recurrence_notes
from .searching import least_rows
from .training_sample import TrainingSample
from .unrelated_columns import unrelated_columns

_ROWS_TO_CHOOSE_K = 1500
# The factor on an unrelated column's weight. It stays a column of the tree, to be profiled and cut
# by hand, but cannot outweigh even two small groups that lie close together.
_UNRELATED_WEIGHT = 0.02
_COLUMNS_PER_NOISE = 7
# A tree follows the groups if each shares this part of their union with one segment.
_SAME_ROWS = 0.92
_OVERLAP = "The groups overlap, so the number of segments is a choice: another k may serve as well."


def segment(frame: object, k: object, options: Options) -> tuple[Model, Rows]:
    given_k = None if isinstance(k, str) and k == "auto" else checked_k(k)
    settings = checked_settings(options, given_k or 1)
    with progress_bar(options.progress) as report, serial_blas():
        prepared = prepare(source_of(frame).snapshot(), options, settings)
        report(0.1)
        sample = sample_for(prepared, replace(settings, k=given_k or MOST_GROUPS))
        segmenter = _Segmenter.of(prepared, sample, settings, given_k, within(report, 0.3, 1))
        if settings.scale == "auto" and prepared.space.rule_columns is None:
            segmenter = segmenter.without_noise(given_k)
        model = segmenter.reviewed(segmenter.fit(given_k)) if given_k else segmenter.choosing_k()
        notes = (*unanswered_notes(model, sample), *model.notes)
    return replace(model, notes=notes), segmenter.prepared.rows


@dataclass(frozen=True)
class _Segmenter:
    prepared: Prepared
    sample: TrainingSample
    settings: Settings
    report: Report
    #: The sample's rows that stopped answering. If there are any, they take one segment.
    stopped: Mask
    #: The clusterings of the other rows.
    groups: Clusterings

    @classmethod
    def of(
        cls,
        prepared: Prepared,
        sample: TrainingSample,
        settings: Settings,
        k: int | None,
        report: Report,
    ) -> _Segmenter:
        space, stopped = prepared.space, np.zeros(len(sample), bool)
        most = min(
            MOST_GROUPS,
            len(sample),
            settings.max_leaves or MOST_GROUPS,
            2 ** min(MOST_GROUPS if settings.max_depth is None else settings.max_depth, 5),
            prepared.n_rows // max(1, least_rows(settings, prepared.n_rows)),
        )
        # Setting them apart takes one level of the tree, which a limit on depth may not spare.
        free = settings.method == "search" and not space.rule_columns and settings.max_depth is None
        if settings.clean and free and (k or most) > 2:
            stopped = stopped_answering(space, sample, k or most)
        rng = np.random.default_rng([settings.seed, 3])
        few = sample.take(np.flatnonzero(~stopped)).subsample(_ROWS_TO_CHOOSE_K, rng)
        groups = Clusterings(space, few, most - int(stopped.any()))
        return cls(prepared, sample, settings, report, stopped, groups)

    @property
    def _extra(self) -> int:
        return int(self.stopped.any())

    def without_noise(self, k: int | None) -> _Segmenter:
        """Unrelated columns lose their weight, if the others hold k or more clear groups."""
        prepared, space, few = self.prepared, self.prepared.space, self.groups.sample
        weighted = dict(self.settings.column_weights)
        noise = [name for name in unrelated_columns(space, few) if name not in weighted]
        # Among many columns, a few of noise can multiply the groups but cannot hide them.
        few_among_many = len(space.names) > _COLUMNS_PER_NOISE * len(noise)
        if not noise or (few_among_many and not self.groups.clear_k):
            return self
        rest = Space(tuple(column for column in space.columns if column.name not in noise))
        groups = Clusterings(rest, few.in_space(rest), self.groups.most)
        if groups.clear_k is None or groups.clear_k + self._extra < (k or 0):
            return self
        space = reweighted(space, dict.fromkeys(noise, _UNRELATED_WEIGHT))
        was, it = ("was", "it") if len(noise) == 1 else ("were", "they")
        note = Note(
            f"{in_words(map(name_text, noise))} {was} found to have little to do with the other "
            f"columns, so {it} {was} given almost no weight.",
            Subject.FIT,
        )
        rows, notes = prepared.rows.rescaled(space.all_columns), (note, *prepared.notes)
        prepared = replace(prepared, rows=rows, space=space, notes=notes)
        return replace(self, prepared=prepared, sample=self.sample.in_space(space), groups=groups)

    def choosing_k(self) -> Model:
        """The limits may allow no tree of the best k, but they always allow that of one cluster."""
        groups, free_rules = self.groups, self.prepared.space.rule_columns is None
        # With rule_columns, the rules may be unable to separate the groups, however clear they are.
        if free_rules and groups.clear_k:
            with suppress(ValueError):
                return self._of_clear_groups(groups.clear_k)
        useful = (
            groups.useful_k() if free_rules or len(groups.labels) >= PREFERRED_K else PREFERRED_K
        )
        for k in range(min(useful, groups.most) + self._extra, 1, -1):
            with suppress(ValueError):
                return self.reviewed(self.fit(k), chose_k=True)
        return _noting(self.fit(1), _OVERLAP)

    def fit(self, k: int, guide: TrainingSample | None = None) -> Model:
        if guide is None and self._extra:
            guide = _as_one_heavy_row(self.sample, self.stopped)
        settings = replace(self.settings, k=k)
        return fit_prepared(self.prepared, self.sample, settings, self.report, guide=guide)

    def _of_clear_groups(self, clear_k: int) -> Model:
        sample, k = self.sample, clear_k + self._extra
        groups = np.where(self.stopped, clear_k, self.groups.placed(clear_k, sample.block))

        def follows_groups(model: Model) -> bool:
            places = model.tree.cluster_places(sample.block)
            return bool(best_jaccard(groups, places, sample.weights, k).min() >= _SAME_ROWS)

        model = self.fit(k)
        if not follows_groups(model) and self.settings.method == "search":
            # It can cost less to halve a wide group than to part two small ones.
            following = self.fit(k, replace(sample, block=replace(sample.block, given=groups)))
            model = following if follows_groups(following) else model
        found = "Those who answered" if self._extra else "The rows"
        if follows_groups(model):
            return _noting(model, f"{found} fall into {clear_k} clearly separate groups.")
        text = f"{found} fall into {clear_k} groups, which these rules do not follow closely."
        limited = self.settings.max_leaves or self.settings.min_cluster_size
        if limited or self.settings.max_depth or self.settings.method != "search":
            return _noting(model, text)
        return _noting(model, f"{text} For longer rules, pass max_leaves={3 * k}.", action=True)

    def reviewed(self, model: Model, *, chose_k: bool = False) -> Model:
        """With notes on what weakens segments that are not known to be clear groups."""
        answered = self.sample.take(np.flatnonzero(~self.stopped))
        unsteady = tuple(recurrence_notes(model, answered, self._extra))
        model = _noting(model, _OVERLAP) if chose_k and not unsteady else model
        return replace(model, notes=(*model.notes, *long_survey_notes(model, answered), *unsteady))


def _noting(model: Model, text: str, *, action: bool = False) -> Model:
    return replace(model, notes=(Note(text, Subject.TREE, action), *model.notes))


def _as_one_heavy_row(sample: TrainingSample, rows: Mask) -> TrainingSample:
    """These rows at one point, as heavy as all others: a search sets them apart, and whole."""
    points, weights = sample.points, sample.weights
    numbers, codes = points.numbers.copy(), points.codes.copy()
    numbers[rows] = np.average(numbers[rows], 0, weights[rows])
    codes[rows] = [np.bincount(column, weights[rows]).argmax() for column in codes[rows].T]
    weights = np.where(rows, weights * weights[~rows].sum() / weights[rows].sum(), weights)
    return replace(sample, points=Points(numbers, codes, points.heights), weights=weights)
