"""Tell whether two passes met the same rows, in whatever order they came."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from ...core.arrays import Floats
from ...messages import counted, listed
from .arrow_types import kind_of_type

# Engines add floats in parallel, so a column such as sum(amount) differs in its last digits from
# pass to pass. These relative tolerances, for 64 bits and for fewer, lie well above that noise.
_TOLERANCE = 1e-10
_NARROW_TOLERANCE = 1e-5
# Floats are clipped so that their squares stay finite, and missing cells get an unlikely value.
_LARGEST, _MISSING = 1e100, -0.7310585786
_FIX = (
    "Store its rows first, in a table or in Parquet files, and pass those. If the table was "
    "updated after the fit, use tree.with_data(frame)."
)


@dataclass(frozen=True)
class Checksum:
    """The sum over rows of each product of two columns, which also shows cells swapping rows."""

    names: tuple[str, ...]
    #: Shape (1 + columns, 1 + columns). The first column is all ones, and so counts the rows.
    products: Floats
    #: Shape (1 + columns,).
    tolerances: Floats

    @classmethod
    def of(cls, table: pa.Table, frame: pd.DataFrame) -> Checksum:
        """`frame` is the table in pandas."""
        numbers = np.ones((1 + table.num_columns, len(frame)))
        for at, column in enumerate(table.columns):
            _write_numbers(frame.iloc[:, at], column, numbers[1 + at])
        narrow = [False, *(dtype in (pa.float16(), pa.float32()) for dtype in table.schema.types)]
        tolerances = np.where(narrow, _NARROW_TOLERANCE, _TOLERANCE)
        return cls(tuple(frame.columns), numbers @ numbers.T, tolerances)

    def __add__(self, other: Checksum) -> Checksum:
        return replace(self, products=self.products + other.products)

    def check_against(self, earlier: Checksum) -> None:
        """Raises ValueError if the columns that both passes read have changed."""
        then, now = int(earlier.products[0, 0]), int(self.products[0, 0])
        if then != now:
            cause = "changed between passes" if now else "changed, or can be read only once"
            raise ValueError(
                f"The frame {cause}: it had {counted(then, 'row')}, and now has {now}. {_FIX}"
            )
        shared = [name for name in self.names if name in earlier.names]
        new, old = self._products_of(shared), earlier._products_of(shared)
        tolerances, sizes = self.tolerances[self._positions(shared)], np.sqrt(old.diagonal())
        allowed = np.maximum.outer(tolerances, tolerances) * np.outer(sizes, sizes)
        differs = np.abs(new - old) > allowed
        if differs.any():
            # A changed column alters its product with every other. To blame only that column,
            # look first at the sums and sums of squares, which each involve a single one.
            by_itself = (differs[0] | differs.diagonal())[1:]
            blamed = by_itself if by_itself.any() else differs.any(axis=0)[1:]
            raise ValueError(
                f"The frame changed between passes, in {listed(np.array(shared, object)[blamed])}, "
                f"as a query does that draws at random or reads the clock. {_FIX}"
            )

    def _positions(self, names: list[str]) -> list[int]:
        return [0, *(1 + self.names.index(name) for name in names)]

    def _products_of(self, names: list[str]) -> Floats:
        positions = self._positions(names)
        return self.products[np.ix_(positions, positions)]


def _write_numbers(series: pd.Series, column: pa.ChunkedArray, out: Floats) -> None:
    """A number per cell: a float stands for itself, and any other value for its hash."""
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        floats = series if series.dtype.kind == "f" else column.cast(pa.float64(), safe=False)
        np.clip(floats.to_numpy(), -_LARGEST, _LARGEST, out=out, dtype=float)
        out[np.isnan(out)] = _MISSING
    elif kind_of_type(column.type) in ("other", "empty"):
        out[:] = series.isna()
    else:
        if pa.types.is_integer(column.type) or pa.types.is_boolean(column.type):
            # By value, since a null in the partition changes the dtype.
            filled = column.fill_null(pa.scalar(0).cast(column.type))
            hashes = pd.util.hash_array(filled.to_numpy())
        else:
            hashes = pd.util.hash_pandas_object(series, index=False).to_numpy()
        np.divide(hashes.view(np.int64), 2.0**63, out=out)
        out[series.isna().to_numpy()] = _MISSING
