"""Trees on text that `clean=True` reads, built by hand so that every spelling can be tried."""

import datetime
import random
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from pandas_explain import ClusterTree
from pandas_explain.model.splits import SetSplit, ThresholdSplit
from pandas_explain.model.tree import Branch, Leaf, RuleTree
from pandas_explain.table.cells.date_spelling import DateSpelling
from pandas_explain.table.cells.number_spelling import NumberSpelling
from pandas_explain.table.columns import DateColumn, GapColumn, NumberColumn
from pandas_explain.table.space import Space
from tests.export.sql_cases import Case, built

STRAYS = [None, "", " ", "?", "-", "+", ".", "e", "1e", "e5", "#DIV/0!", "nan", "NaN", "inf", "n/a"]
STRAYS += ["Infinity", "0x1F", "1_000", "1d2", "1f", "1-2", "--1", "1..2", "12E345", "²", "٣", "'"]
STRAYS += ["5\n", "\t5", "\xa05", "1\n2", "epoch", "now", "0000-00-00"]
NUMBERS = {
    "money": ([("$", ""), (",", "")], ["$1,200.50", " $5 ", "-$3", "$.5", "1,000,000", "$", "1e2"]),
    "decimal commas": ([(".", ""), (",", ".")], ["1.234,5", "0,1", "-7", "+12,25", "007", ","]),
    "brackets": ([("(", "-"), (")", "")], ["(40)", "40", "(0.1)", "0", "()"]),
    "units": ([("kg", ""), ("%", ""), ("\xa0", "")], ["12 kg", "3%", "1\xa0234", "kg", "KG"]),
    "full width": (
        [
            *zip("０１２３４５６７８９．－＋", "0123456789.-+", strict=True),
            *((c, "") for c in "，￥円元　€£₹₩₽₺₪¢{}’Ｋ"),
        ],
        ["１２", "－３．５", "￥９，８７６", "４０円", "円"],
    ),
    "only strays": ([], ["0", "1", "2.5", "9."]),
}
#: Between them they hold every field and separator, at the start, in the middle and at the end.
LAYOUTS = [
    *[
        "%d/%m/%Y",
        "%m/%d/%y %H:%M",
        "%d.%m.%y",
        "%Y/%m/%dT%H:%M:%S",
        "%d-%b-%YT%H:%M",
        "%d%b%y %I:%M %p",
    ],
    *["%B %d, %Y %I:%M:%S %p", "%Y年%m月%d日 %H:%M", "%b-%y", "%Y-%m"],
]
_MOMENTS = [
    *["1969-05-01 00:00:00", "1970-01-01 12:05:09", "1999-12-31 23:59:59", "2000-02-29 00:30:00"],
    *["2012-09-04 08:45:00", "2021-03-14 02:30:00", "2021-03-14 03:10:00", "2068-11-20 13:00:00"],
]
#: Fields that make a date impossible, or only just possible.
_EDGES = [
    *[{"%d": "30", "%m": "02", "%b": "Feb", "%B": "February"}, {"%d": "00"}, {"%d": "32"}],
    {"%d": "29", "%m": "2", "%b": "Feb", "%B": "February", "%Y": "1900", "%y": "01"},
    *[
        {"%m": "00", "%b": "Foo", "%B": "Sometime"},
        {"%m": "13", "%b": "anF", "%B": "Januar"},
        {"%Y": "0000"},
    ],
    *[{"%H": "24", "%I": "13"}, {"%I": "00"}, {"%M": "60"}, {"%S": "60"}, {"%p": "XM"}],
    *[{"%Y": "0001"}, {"%Y": "1582", "%m": "10", "%d": "10"}, {"%Y": "9999"}],
]


def tree_of(splits, labels=None):
    """A leaf on the left of each split in turn, and one for the rest."""
    *leaves, rest = map(Leaf, labels or range(len(splits) + 1))
    nodes = {2 * len(splits): rest}
    for step, (split, leaf) in enumerate(zip(splits, leaves, strict=True)):
        nodes |= {2 * step: Branch(split, 2 * step + 1, 2 * step + 2), 2 * step + 1: leaf}
    tree = RuleTree(nodes)
    model = built("one leaf").trees[0]._model
    names = {label: str(label) for label in tree.clusters}
    return ClusterTree(replace(model, tree=tree, space=Space(tree.columns), names=names))


def gap_in(column):
    gap = GapColumn.beside(column)
    return SetSplit(gap, frozenset({gap.missing_code}))


@cache
def gaps(name):
    """A gap above a cut and below one, with missing values on either side of that cut."""
    case = built(name)
    trees = []
    for tree in case.trees[0], case.trees[-1]:
        split = tree._model.tree.branches[0].split
        gap = gap_in(split.column)
        trees += [tree_of([gap, split]), tree_of([split, gap]), tree_of([gap], labels=[1, 0])]
        trees.append(tree_of([gap, split, gap], labels=[2, 1, 1, 0]))
    return Case(trees, case.rows)


def _readable(column, texts):
    """Those that `predict` takes. It refuses a value in another spelling."""
    for text in texts:
        with suppress(ValueError):
            column.read(pd.Series([text], dtype=object))
            yield text


def _case(column, thresholds, texts):
    cuts = [ThresholdSplit(column, threshold) for threshold in sorted(set(thresholds))]
    rows = pd.DataFrame({"x": [*_readable(column, [*texts, *STRAYS])]})
    return Case([tree_of([gap_in(column), *cuts]), tree_of(cuts[:2])], rows)


@cache
def numbers(name):
    replacements, texts = NUMBERS[name]
    spelling = NumberSpelling(tuple(replacements), strays=tuple(STRAYS[1:]))
    column = NumberColumn(name="x", median=1.0, from_text=True, spelling=spelling)
    return _case(column, [-3.5, 0.0, 0.1, 5.0, 12.0, 1200.5], texts)


def _spelt(parts, moment, changes=(), strip=""):
    changed = dict(changes)
    texts = [changed.get(part, moment.strftime(part)) if "%" in part else part for part in parts]
    short = ("%d", "%m", "%H", "%I")
    return "".join(
        text.removeprefix(strip) if part in short else text
        for part, text in zip(parts, texts, strict=True)
    )


@cache
def dates(layout):
    spelling, draw = DateSpelling(layout), random.Random(layout)
    moments = [datetime.datetime.fromisoformat(text) for text in _MOMENTS]
    texts = [_spelt(spelling.parts, moment) for moment in moments]
    read = [pd.Timestamp(spelling.moment(text)).value for text in texts]
    texts += [f" {_spelt(spelling.parts, moment, strip='0')} " for moment in moments]
    texts += [_spelt(spelling.parts, moments[4], changes) for changes in _EDGES]
    texts += [texts[4].upper(), texts[2].lower(), texts[4] + "\n"]
    for text in texts[:16]:
        at = draw.randrange(len(text))
        texts.append(text[:at] + draw.choice(["", "x", "0", " ", "//"]) + text[at + 1 :])
    column = DateColumn(name="x", median=read[3], from_text=True, spelling=spelling)
    return _case(column, [*read[::2], read[5], read[1] - 10**9, read[7] - 10**9], texts)


_ISO_STRAYS = ["n/a", "", None, "2021-02-30", "2021-13-01", "0000-00-00", "epoch", "infinity", "7"]
_ANSWERS = ["Never", "Rarely", "Sometimes", "Often"]
#: For each reading that only `clean` makes: training values, thresholds, and later values.
READINGS = {
    "scale": (
        [*_ANSWERS * 2, "often ", "NEVER", "Don't know", None],
        _ANSWERS[:3],
        ["Always", "OFTEN", ""],
    ),
    "open ends": ([*map(str, range(2, 30)), "35+", "<1.5"], [1.5, 20, 34], ["40+", "< 1", "n/a"]),
    "infinities": ([*np.arange(30) / 4, np.inf], [0.25, 6], [-np.inf, np.nan, 1e9, -1e9]),
    "days as integers": (
        [20221230, 20221231, 20230101, 20230228, 20230301, 20240229, 0],
        ["2022-12-31", 20230228, "2023-03-01"],
        [20230230, 20230100, 99991231, 19000101, None],
    ),
    "months as integers": ([202211, 202212, 202301, 202302, 202401], ["2022-12"], [202213, 0]),
    "ISO days": (
        ["2020-01-05", "2020-02-29", "2021-03-01"],
        ["2020-01-05", "2020-02-29"],
        [*_ISO_STRAYS, "2020-02-29 00:01", " 2000-02-29 ", "1900-02-29"],
    ),
    "ISO times": (
        ["2020-01-05T10:00:00.5", "2020-02-29 23:59", "2021-03-01", "?"],
        ["2020-01-05 10:01", "2020-02-29 23:59"],
        [*_ISO_STRAYS, "2020-01-05 25:00", "2020-01-05T10:00"],
    ),
    "ISO times with offsets": (
        ["2020-01-05T10:00:00Z", "2020-01-05T10:00:00-02:00", "2021-03-01 00:00+05:30"],
        ["2020-01-05 11:00"],
        _ISO_STRAYS,
    ),
}


@cache
def reading(name):
    """A fitted column under a chain of cuts, with and without a split on being missing."""
    values, thresholds, later = READINGS[name]
    fitted = pd.DataFrame({"x": values, "filler": 1}).explain_cluster.fit(
        1, clean=True, columns=["x"]
    )
    column = fitted._model.space.column("x")
    cuts = [ThresholdSplit(column, column.parse(threshold)) for threshold in thresholds]
    strict = [replace(cut, strict=True, missing_left=False) for cut in cuts]
    trees = [cuts, strict, [gap_in(column), *cuts], [cuts[-1], gap_in(column)]]
    return Case(list(map(tree_of, trees)), pd.DataFrame({"x": [*values, *later]}))


def _as_saved(seed, size):
    """A table as a spreadsheet would save it."""
    draw = np.random.default_rng(seed)
    days = pd.Timestamp("2012") + pd.to_timedelta(draw.integers(0, 900, size), "D")
    frame = pd.DataFrame(
        {
            "spend": [f"${value:,.2f}" for value in draw.lognormal(7, 1, size)],
            "joined": days.strftime("%d/%m/%Y"),
            "plan": draw.choice(["basic", "Basic ", "BASIC", "pro", "Pro", "team"], size),
            "income": np.where(draw.random(size) < 0.3, np.nan, draw.normal(size=size)),
        }
    )
    frame.loc[:2, ["spend", "joined"]] = [["?", "-"], ["#DIV/0!", None], [None, ""]]
    return frame


@cache
def cleaned():
    """Fitted trees: as they come, merged, and with clusters of many alternatives."""
    frame, rows = _as_saved(0, 300), _as_saved(1, 200)
    rows.loc[3, ["spend", "joined", "plan"]] = ["#REF!", "never", "PRO"]
    segments = frame.explain_cluster.segment(6, effort="fast")
    traits = [frame["income"].isna(), frame["spend"].str.contains(",", na=False)]
    traits += [frame["joined"].str.endswith("2013", na=False), frame["plan"].str.lower() == "pro"]
    labels = np.select([*traits, frame["income"] > 0], [2, 0, 1, 2, 1])
    many = frame.explain_cluster.explain(labels, max_leaves=24, clean=True, effort="fast")
    assert {column.name for column in many._model.tree.columns} == set(frame)
    return Case([segments, segments.merge([0, 3, 5]), many], rows)
