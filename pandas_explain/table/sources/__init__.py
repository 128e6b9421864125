"""Where the rows come from: a file for each engine, and `source_of` to choose among them."""

from importlib import import_module
from operator import add, attrgetter

import pandas as pd

from .base import LABELS, WEIGHTS, Partition, Source, is_dask
from .pandas import FrameSource

__all__ = [
    "LABELS",
    "WEIGHTS",
    "Partition",
    "Source",
    "engine_of",
    "in_pandas",
    "is_frame",
    "source_of",
]

# Frames are known by package and class, so that no engine is imported to recognise another's.
# The file of each source has the name of its extra.
_SOURCES = {
    ("dask", "DataFrame"): ("dask", "DaskSource"),
    ("polars", "DataFrame"): ("polars", "PolarsSource"),
    ("polars", "LazyFrame"): ("polars", "LazyFrameSource"),
    ("pyarrow", "Table"): ("arrow", "TableSource"),
    ("pyarrow", "RecordBatch"): ("arrow", "TableSource"),
    ("pyarrow", "Dataset"): ("arrow", "DatasetSource"),
    ("duckdb", "DuckDBPyRelation"): ("duckdb", "RelationSource"),
    ("ibis", "Table"): ("ibis", "IbisSource"),
    ("pyspark.sql", "DataFrame"): ("spark", "SparkSource"),
}
_OLDEST_PYARROW = 18


def source_of(frame: object) -> Source:
    if isinstance(frame, pd.DataFrame):
        return FrameSource(Partition(frame))
    location = _source_location(frame)
    if location is None:
        raise _not_a_frame(frame)
    extra, name = location
    try:
        if extra != "dask":
            _check_pyarrow(extra)
        module = import_module(f".{extra}", __name__)
    except ModuleNotFoundError as error:
        raise ImportError(
            f"Reading this {type(frame).__name__} needs {error.name}, which is not installed. "
            f'Install it with pip install "pandas-explain[{extra}]".'
        ) from error
    source: Source = getattr(module, name)(frame)
    return source


def _check_pyarrow(extra: str) -> None:
    version = import_module("pyarrow").__version__
    if int(version.partition(".")[0]) < _OLDEST_PYARROW:
        raise ImportError(
            f"Reading this frame needs pyarrow {_OLDEST_PYARROW} or later, but {version} is "
            f'installed. Upgrade it with pip install "pandas-explain[{extra}]", and restart '
            "Python. On Databricks, use runtime 17.3 or later."
        )


def is_frame(value: object) -> bool:
    """Whether `source_of` takes it."""
    return isinstance(value, pd.DataFrame) or _source_location(value) is not None


def engine_of(frame: object) -> str:
    """For a frame that `source_of` takes: "pandas", or the name of its engine's extra."""
    return (_source_location(frame) or ("pandas",))[0]


def in_pandas(frame: object, argument: str, fix: str = "") -> pd.DataFrame:
    """A frame of any engine as a pandas one, if it is in memory. `fix` adds to the error."""
    source = source_of(frame)
    if not source.in_memory:
        raise TypeError(
            f"{argument} is a lazy {type(frame).__name__}, but must be in memory. Collect it "
            f"first{fix}."
        )
    return source.reduce(attrgetter("frame"), add)


def _source_location(frame: object) -> tuple[str, str] | None:
    """The module and the class name of the source for this frame, if there is one."""
    for frame_class in type(frame).__mro__:
        module = f"{frame_class.__module__.lstrip('_')}."
        for (package, name), location in _SOURCES.items():
            if frame_class.__name__ == name and module.startswith(f"{package}."):
                return location
    return None


def _not_a_frame(value: object) -> TypeError:
    name, package = type(value).__name__, type(value).__module__.partition(".")[0]
    if name == "Scanner" or hasattr(value, "__next__") or hasattr(value, "read_next_batch"):
        return TypeError(
            f"A {name} may be a stream that can be read only once, and a tree needs several "
            "passes. Pass the table or dataset that it reads, or write it to Parquet and pass "
            "pyarrow.dataset.dataset(path)."
        )
    if is_dask(value):
        name, fix = f"a Dask {name}", "Pass a Dask DataFrame with the columns."
    elif type(value).__module__.startswith("pyspark.pandas"):
        name, fix = f"a pandas-on-Spark {name}", "Pass df.to_spark()."
    elif package in ("builtins", "numpy", "pandas"):
        fix = "Wrap it with pd.DataFrame(data, columns=[...])."
    else:
        name = f"{package}'s {name}"
        fix = "Pass a table of pandas, Dask, Polars, PyArrow, DuckDB, Ibis or Spark SQL."
    return TypeError(
        f"Expected a DataFrame, since columns are matched by name, but got {name}. {fix}"
    )
