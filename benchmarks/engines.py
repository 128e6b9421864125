"""Fits on Polars, DuckDB and Spark, held against their targets. Exits with 1 on a miss.

    python benchmarks/engines.py [polars] [parquet] [spark] [--rows 50000000]

Run it on an idle machine. The default sizes need 4 GB of temporary disk, and Spark needs Java.
"""

from __future__ import annotations

import argparse
import multiprocessing
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from parquet_tables import GROUPS, peak_memory, write_part
from targets import report

from pandas_explain import explain_cluster

Figures = Iterator[tuple[str, float, float]]

COLUMNS, FILE_ROWS = 10, 500_000


class Result(NamedTuple):
    seconds: float
    peak_bytes: int


def timed_fit(frame: Any, k: int = GROUPS) -> float:
    start = time.perf_counter()
    explain_cluster(frame).fit(k, progress=False)
    return time.perf_counter() - start


def in_memory() -> Figures:
    import pandas as pd
    import polars as pl
    from sklearn.datasets import make_blobs

    matrix, _ = make_blobs(1_000_000, 20, centers=10, cluster_std=6, random_state=0)
    df = pd.DataFrame(matrix).add_prefix("x")
    frames = df, pl.DataFrame(df)
    # The two alternate, so that both meet the same load on the machine. The first pays for imports.
    turns = [[timed_fit(frame, 10) for frame in frames] for _ in range(6)][1:]
    theirs, ours = map(statistics.median, zip(*turns, strict=True))
    yield f"1M x 20: Polars ({ours:.2f} s) / pandas", ours / theirs, 1.25


def streamed(engine: str, files: list[str]) -> Result:
    if engine == "DuckDB":
        import duckdb

        frame = duckdb.read_parquet(files)
    elif engine == "lazy Polars":
        import polars as pl

        frame = pl.scan_parquet(files)
    else:
        import pyarrow.dataset as ds

        frame = ds.dataset(files)
    with peak_memory([os.getpid()]) as peaks:
        seconds = timed_fit(frame)
    return Result(seconds, *peaks)


def on_spark(files: list[str]) -> Result:
    """In local mode, where the one JVM is executor too, so the driver's memory is Python's."""
    from pyspark.sql import SparkSession

    os.environ |= {"PYSPARK_PYTHON": sys.executable, "SPARK_LOCAL_IP": "127.0.0.1"}
    settings = {
        "spark.master": "local[2]",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        # A fit fails if it sends the driver more than this in one pass.
        "spark.driver.maxResultSize": "64m",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "ERROR",
    }
    with tempfile.TemporaryDirectory() as folder:
        settings["spark.sql.warehouse.dir"] = settings["spark.local.dir"] = folder
        with SparkSession.builder.config(map=settings).getOrCreate() as spark:
            timed_fit(spark.read.parquet(*files[:2]))  # Imports are no part of the time.
            with peak_memory([os.getpid()]) as peaks:
                seconds = timed_fit(spark.read.parquet(*files))
    return Result(seconds, *peaks)


def in_new_process(measure: Callable[..., Result], *arguments: Any) -> Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(measure, *arguments).result()


def size_of(files: list[str]) -> str:
    return f"{len(files) * FILE_ROWS / 1e6:g}M x {COLUMNS}"


def parquet(files: list[str]) -> Figures:
    for engine in ("DuckDB", "lazy Polars", "PyArrow dataset"):
        seconds, peak = in_new_process(streamed, engine, files)
        yield f"{size_of(files)}, {engine} ({seconds:.0f} s): peak GB", peak / 1e9, 1


def spark(files: list[str]) -> Figures:
    few = files[: -(-len(files) // 4)]
    small, large = (in_new_process(on_spark, paths) for paths in (few, files))
    print(f"Spark, {size_of(files)} against {size_of(few)}:")
    slowdown = large.seconds / len(files) / (small.seconds / len(few))
    yield f"  time per row ({large.seconds:.0f} s, {small.seconds:.0f} s)", slowdown, 1.3
    more, less = large.peak_bytes, small.peak_bytes
    yield f"  driver's memory ({more / 1e6:.0f} MB, {less / 1e6:.0f} MB)", more / less, 1.15


def figures(parts: list[str], rows: int) -> Figures:
    if "polars" in parts:
        yield from in_memory()
    on_files = [measure for measure in (parquet, spark) if measure.__name__ in parts]
    with tempfile.TemporaryDirectory() as folder:
        numbers = range(-(-rows // FILE_ROWS) if on_files else 0)
        files = [str(write_part(Path(folder), number, FILE_ROWS, COLUMNS)) for number in numbers]
        for measure in on_files:
            yield from measure(files)


def main() -> int:
    known = ["polars", "parquet", "spark"]
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(known)}; by default all")
    parser.add_argument("--rows", type=int, default=50_000_000)
    options = parser.parse_args()
    if not set(options.parts) <= set(known):
        parser.error(f"choose from {', '.join(known)}")
    return report(figures(options.parts or known, options.rows))


if __name__ == "__main__":
    sys.exit(main())
