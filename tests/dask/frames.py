"""Frames for the Dask tests."""

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import pandas_explain.dask  # noqa: F401

OBJECTIVES = ["kmeans", "kmedians_l1", "kmedians_l2"]


def customers(rows: int, seed: int = 0) -> pd.DataFrame:
    """Four clear groups in columns of many kinds, with some values missing."""
    rng = np.random.default_rng(seed)
    group = rng.choice(4, rows, p=[0.4, 0.3, 0.2, 0.1])
    days = rng.normal(400 * (group == 3), 30).round()
    frame = pd.DataFrame(
        {
            "income": rng.normal(30_000 + 40_000 * (group % 2), 4000),
            "age": rng.normal(25 + 30 * (group // 2), 3).astype(np.int64),
            "joined": pd.Timestamp("2020-01-01") + pd.to_timedelta(days, unit="D"),
            "plan": np.where((group == 0) ^ (rng.random(rows) < 0.05), "Basic", "Plus"),
            "active": rng.random(rows) < 0.9,
        }
    )
    frame.loc[rng.random(rows) < 0.02, "income"] = np.nan
    return frame


def cut(frame: pd.DataFrame, *ends: int) -> list[pd.DataFrame]:
    bounds = [0, *ends, len(frame)]
    return [frame.iloc[bounds[at] : bounds[at + 1]] for at in range(len(ends) + 1)]


def from_parts(parts: list[pd.DataFrame]) -> dd.DataFrame:
    """A frame with exactly these partitions, whatever their dtypes. Its meta is the first's."""
    with dask.config.set({"dataframe.convert-string": False}):
        return dd.from_map(
            lambda at: parts[at], range(len(parts)), meta=parts[0].iloc[:0], enforce_metadata=False
        )


class Store:
    """Partitions that note each read, and the columns that it asked for."""

    def __init__(self, parts: list[pd.DataFrame]) -> None:
        self.reads: list[tuple[int, list[str]]] = []

        def read(at: int, columns: list[str] | None = None) -> pd.DataFrame:
            part = parts[at] if columns is None else parts[at][columns]
            self.reads.append((at, list(part.columns)))
            return part

        self.frame = dd.from_map(_Reader(read), range(len(parts)), meta=parts[0].iloc[:0])

    @property
    def passes(self) -> int:
        return sum(at == 0 for at, _ in self.reads)

    @property
    def columns(self) -> set[str]:
        return {name for _, names in self.reads for name in names}


class _Reader:
    """Dask would tell readers apart by their pickles, which change with every read."""

    def __init__(self, read) -> None:
        self.read = read

    def __dask_tokenize__(self) -> int:
        return id(self)

    def __call__(self, at, columns=None):
        return self.read(at, columns)


def assert_same_fit(tree, expected) -> None:
    """The same columns and groups of rows. Rounding may choose among rules that tie."""
    assert tree.skipped == expected.skipped
    for column, other in zip(tree._model.space.columns, expected._model.space.columns, strict=True):
        assert type(column) is type(other)
        for name, value in vars(other).items():
            close = pytest.approx(value) if isinstance(value, float) else value
            assert getattr(column, name) == close, name
    assert set(tree.rules) == set(expected.rules)
    labels = (
        tree.labels.compute().sort_index(kind="stable"),
        expected.labels.sort_index(kind="stable"),
    )
    assert len(set(zip(*labels, strict=True))) == labels[0].nunique() == labels[1].nunique()
    assert tree.cost == pytest.approx(expected.cost)
