"""Fit a tree for each k, reading the frame once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from ..core.objectives import OBJECTIVES
from ..messages import listed, warn, whole_number
from ..model.model import Model
from ..model.settings import Settings
from ..table.parallel import serial_blas
from ..table.rows import Rows
from ..table.sources import source_of
from .options import MOST_CLUSTERS, Options, checked_settings
from .pipeline import fit_prepared, sample_for, sample_size
from .preparing import Prepared, prepare
from .progress import Report, progress_bar, within
from .silhouette import Silhouettes
from .training_sample import TrainingSample

# Up to this k, a large table's sample does not depend on k.
_SHARED_SAMPLE_K = 32


@dataclass(frozen=True)
class Swept:
    rows: Rows
    models: dict[int, Model]
    #: By k, the mean silhouette of all rows and of the worst cluster.
    silhouettes: dict[int, tuple[float, float]]
    #: Why each of the other ks has no tree.
    left_out: dict[int, str]


def fit_each(frame: object, ks: object, options: Options, *, asked: bool) -> Swept:
    """A k that the rows or the limits rule out is left out: with a warning, if it was `asked`."""
    if options.centers is not None:
        raise ValueError("centers fixes k, so there is nothing to sweep. Use fit(centers=...).")
    wanted = _checked_ks(ks)
    # One cluster meets every limit, so this checks only what does not depend on k.
    single = checked_settings(options, 1)
    options = replace(options, random_state=single.seed)
    models: dict[int, Model] = {}
    left_out: dict[int, str] = {}
    with progress_bar(options.progress) as report:
        prepared = prepare(source_of(frame).snapshot(), options, single)
        fitter, done = _Fitter(prepared), 0
        for k in wanted:
            step = within(report, done / sum(wanted), (done := done + k) / sum(wanted))
            try:
                models[k] = fitter.fit(checked_settings(options, k), step)
            except ValueError as error:
                if asked and not models and k == wanted[-1]:
                    raise ValueError(next(iter(left_out.values()), str(error))) from None
                left_out[k] = str(error)
        if not models:
            models[1] = fitter.fit(single, report)
        with serial_blas():
            objective = OBJECTIVES[single.objective]
            scorer = Silhouettes.of(prepared.rows, prepared.space, objective, single.seed)
            silhouettes = {k: scorer.score(model.tree) for k, model in models.items()}
    if asked and left_out:
        warn(left_out_note(left_out))
    return Swept(prepared.rows, models, silhouettes, left_out)


def left_out_note(left_out: Mapping[int, str]) -> str:
    return f"Left out k = {listed(left_out)}: {next(iter(left_out.values()))}"


def _checked_ks(ks: object) -> list[int]:
    if not isinstance(ks, Iterable) or isinstance(ks, str):
        raise TypeError(f"ks must list numbers of clusters, as range(2, 11) does, but is {ks!r}.")
    wanted = sorted({whole_number("Each k in ks", k, 1, MOST_CLUSTERS) for k in ks})
    if not wanted:
        raise ValueError("ks is empty. List at least one number of clusters.")
    return wanted


class _Fitter:
    """Keeps a sample for as long as `fit` would draw the same one, so that the trees are equal."""

    def __init__(self, prepared: Prepared) -> None:
        self._prepared = prepared
        self._size = 0
        self._sample: TrainingSample | None = None

    def fit(self, settings: Settings, report: Report) -> Model:
        prepared, sample, k = self._prepared, self._sample, settings.k
        size = sample_size(prepared, settings)
        if sample is None or not (
            prepared.n_rows <= self._size
            or (size == self._size and k <= min(_SHARED_SAMPLE_K, len(sample)))
        ):
            self._size, self._sample = size, (sample := sample_for(prepared, settings))
        return fit_prepared(prepared, sample, settings, report)
