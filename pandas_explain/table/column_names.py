"""Column labels as keys that can be looked up."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd


def as_column_name(name: Any) -> Any:
    """The label as a plain Python value that works as a dictionary key.

    Every NaN becomes `np.nan`: a NaN equals nothing, so a lookup can only match the same object.
    """
    if isinstance(name, np.datetime64 | np.timedelta64):
        return pd.Index([name])[0]
    if isinstance(name, np.generic):
        name = name.item()
    if type(name) is tuple:
        return tuple(map(as_column_name, name))
    return np.nan if isinstance(name, float) and name != name else name


def column_names(frame: pd.DataFrame) -> list[Hashable]:
    return [name if type(name) is str else as_column_name(name) for name in frame.columns.tolist()]
