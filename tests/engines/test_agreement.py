"""A tree from any engine gives every row the same cluster on every other."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from pandas_explain.table.sources import lazy
from tests.engines.frames import (
    EAGER,
    LAZY,
    NO_WARNINGS,
    assert_labels_alike,
    assigned,
    fit,
    in_engine,
    mixed_table,
    numbered,
)

pytestmark = NO_WARNINGS


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("engine", EAGER + LAZY)
def test_every_type_is_labelled_alike(engine, seed, monkeypatch):
    monkeypatch.setattr(lazy, "MOST_ROWS", 25)
    table = mixed_table(seed)
    theirs, from_engine = assert_labels_alike(in_engine(engine, table), table, seed)
    if engine in EAGER:
        assert str(from_engine) == str(theirs)


DAYS = [datetime.date(2024, month, 15) for month in (1, 2, 3, 4)]
MOMENTS = [datetime.datetime(2024, 2, 29, 23, 59), datetime.datetime(2024, 3, 1), None]
RANKS = pd.Categorical(["low", "mid", "high", "high"], ["low", "mid", "high"], ordered=True)
#: Training values, the cut, new values of another type, and whether each goes left.
RETYPED = {
    "floats as integers": ([0.5, 2.5, 3.5, 9.5], 2.7, pa.array([2, 3, None], pa.int8()), "LRR"),
    "beyond the type": ([0, 100, 400, 900], 300, pa.array([-128, 127, None], pa.int8()), "LLL"),
    "below the type": ([-900, -400, 0, 5], -300, pa.array([0, 255, None], pa.uint8()), "RRR"),
    "floats as decimals": ([0.0, 0.1, 0.2, 1], 0.1, [Decimal("0.10"), Decimal("0.11")], "LR"),
    "narrowed floats": ([0.0, 0.1, 0.2, 1], 0.1, pa.array([0.1, 0.09], pa.float32()), "RL"),
    "integers as floats": ([1, 2, 3, 9], 2, [2.0, 2.5, np.nan, None], "LRRR"),
    "text as numbers": (["1", "2", "3", "9"], 2, [2.0, 2.5, np.nan], "LRR"),
    "text as dates": ([str(day) for day in DAYS], "2024-02-15", DAYS, "LLRR"),
    "dates as times": (DAYS, "2024-03-01", MOMENTS, "LLL"),
    "periods as times": (pd.PeriodIndex(DAYS, freq="M"), "2024-02", MOMENTS, "LRL"),
    "a flag as booleans": ([0, 1, 1, 1], 0, [False, True, None], "LRR"),
    "booleans as a flag": ([False, True, True, True], True, [0, 1, None], "RLR"),
    "codes as text": (pd.Categorical([1, 2, 3, 3]), 2, ["2", "3", "7", None], "LRRR"),
    "codes as floats": (pd.Categorical([1, 2, 3, None]), [2, None], [2.0, 3.0, np.nan], "LRL"),
    "text as codes": (["1", "2", "x", "x"], "2", [2, 1, 7, None], "LRRR"),
    "unseen ranks": (RANKS, "mid", ["low", "high", "new", None], "LRRR"),
    "unseen ranks go left": (RANKS[[0, 0, 0, 2]], "low", ["low", "high", "new", None], "LRLL"),
    "only nulls": ([1, 2, 3, 9], 3, pa.nulls(2), "LL"),
}


@pytest.mark.parametrize("case", RETYPED)
@pytest.mark.parametrize("engine", EAGER + LAZY)
def test_a_column_may_come_in_another_type(engine, case):
    trained, cut, new, sides = RETYPED[case]
    if (engine, case) == ("ibis", "only nulls"):
        new = new.cast(pa.int32())  # A stored table has no null type.
    tree = fit(pd.DataFrame({"x": trained}), 1, columns=["x"]).split(0, "x", cut)
    clusters = dict(zip("LR", tree.nodes["cluster"][1:], strict=True))
    frame = in_engine(engine, numbered({"x": new}))
    assert assigned(tree, frame) == [clusters[side] for side in sides]


@pytest.mark.parametrize(
    ("trained", "cut", "new"),
    [
        ([1, 2, 3, 9], 2, ["a"]),
        ([1, 2, 3, 9], 2, [True]),
        (["a", "b", "a", "b"], "a", [1]),
        (["01", "02", "01", "02"], "01", [1]),
        (DAYS, "2024-02-15", [1]),
        (DAYS, "2024-02-15", pa.array([0], pa.timestamp("us", "UTC"))),
    ],
)
@pytest.mark.parametrize("engine", EAGER + LAZY)
def test_a_column_of_the_wrong_type_is_refused_at_once(engine, trained, cut, new):
    tree = fit(pd.DataFrame({"x": trained}), 1, columns=["x"]).split(0, "x", cut)
    with pytest.raises(TypeError, match=r"Column 'x' (held|had) .* in training, but now"):
        tree.assign(in_engine(engine, pa.table({"x": new})))
