"""The one set of cases that every engine runs: trees, and the rows to try them on."""

import datetime
import json
import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, partial

import numpy as np
import pandas as pd
import pyarrow as pa

import pandas_explain  # noqa: F401

#: Each case's builder, and the kinds of value that an engine must be able to store.
CASES = {}
AWKWARD_TEXT = [
    *["it's", 'say "hi"', "back\\slash", "end\\", "\\'", "a`b]c", "'); DROP TABLE t; --"],
    *["two\nlines", "\r", "tab\t", "100%", "%s ?", ":name", "{0}", "${env:HOME}", "$$", "/* x"],
    *["北京", "café", "cafe", "🙂", "🙃", "NULL", "US$low", ""],
]


@dataclass(frozen=True)
class Case:
    trees: list
    rows: pd.DataFrame


@cache
def built(name):
    return CASES[name][0]()


def cut(frame, column, thresholds):
    """A tree that makes each cut in turn, on the right side of the one before."""
    tree = frame.explain_cluster.fit(k=1, columns=[column])
    for step, threshold in enumerate(thresholds):
        tree = tree.split(2 * step, column, threshold)
    return tree


def _one_column(values, thresholds, new, dtype):
    """Trees with the median in each part, tried on their own rows, new ones and a missing one."""
    rows = pd.DataFrame({"x": pd.Series([*values, *new, None], dtype=dtype)})
    trees = []
    for common in sorted({0, len(values) // 2, len(values) - 1}):
        missing = [len(rows) - 1] * (common == 0)
        training = rows.iloc[[*range(len(values)), *[common] * len(values), *missing]]
        trees.append(cut(training, "x", thresholds))
    return Case([*trees, *written(rows.iloc[: len(values)])], rows)


def written(training):
    """Trees from rules whose bounds are values that the rows hold, so that there are ties."""
    values = training["x"].dropna().drop_duplicates().tolist()
    if any(isinstance(v, Decimal) and v != int(v) and v != Decimal(repr(float(v))) for v in values):
        # A threshold that is no whole number is a float, which has too few digits for these.
        return []
    texts = [json.dumps(str(value)) for value in values]
    first, last = texts[0], texts[-1]
    rules = [{"same": f"x = {last}"}, {"neither": f"x not in [{first}, {last}] or x = {first}"}]
    if " ≤ " in str(training.explain_cluster.fit(k=2, columns=["x"])):
        rules.append({f"at least {text}": f"x >= {text}" for text in texts[1:2] + texts[:1]})
        rules.append({"listed": f"x in [{', '.join(texts[::2])}]"})
    return [training.explain_cluster.from_rules(r, columns=["x"], clean=False) for r in rules]


def column(name, values, thresholds, *, new=(), dtype=None, needs=()):
    CASES[name] = partial(_one_column, values, thresholds, new, dtype), frozenset(needs)


def around(*numbers):
    return [math.nextafter(n, end) for n in numbers for end in (-math.inf, n, math.inf)]


def around32(*numbers):
    ends = np.float32([-np.inf, np.inf])
    return [v for n in np.float32(numbers) for v in sorted([n, *np.nextafter(n, ends)])]


def floats(name, *thresholds):
    column(name, around(*thresholds), thresholds, dtype=float)


def moments(*texts, zone=None):
    times = [pd.Timestamp(text) for text in texts]
    return [time.tz_localize("UTC").tz_convert(zone) for time in times] if zone else times


def ordered(*levels):
    return pd.CategoricalDtype(levels, ordered=True)


floats("floats", -2.5, 0.1, 0.3, 42000.0)
floats("tiny floats", 1e-100, 1.5e-20, 1e-7, 1.23e-5)
floats("huge floats", 0.5, 1e15, 1.5e22, 1e23, 1e100)
floats("long floats", 0.1 + 0.2, 1 / 3, 0.9876543210987654, 123456789.12345679)
# SQLite 3.40 reads the shortest spelling of each of these as a neighbouring double.
floats("halfway floats", 0.002877, 0.011227, 0.023859, 0.064186)
column("infinity", [0.5, 1.5, 2.5], [1, 2], new=[-np.inf, np.inf], needs=["infinity"])
column("float32", around32(0.1, 0.5, 0.7, 1234.56), [0.1, 0.5, 0.7, 1234.56], dtype="float32")
column("whole float32", around32(2**24, 2**25), [2**24 + 1, 2**25 + 3], dtype="float32")
column("whole floats", [1.0, 2.0, 3.0, 4.0], [1, 3], new=[1.5, 3.0000001])
column("integers", [-5, -4, 20240131, 20240132], [-5, 20240131], dtype="Int64")
_BIG = [-(2**63) + 1, -(2**53) - 1, -(2**53), 2**53 + 1, 2**53 + 2, 2**63 - 2, 2**63 - 1]
column("big integers", _BIG, _BIG[1::2], dtype="Int64")
_UNSIGNED = [1, 2**63, 2**63 + 1, 2**64 - 2, 2**64 - 1]
column("uint64", _UNSIGNED, _UNSIGNED[1::2], dtype="UInt64", needs=["uint64"])
column("flags", [0, 1], [0], new=[2, -1], dtype="Int8")
column("decimals", [*map(Decimal, ["0.09", "0.10", "0.11", "19.99", "20.00"])], [0.1, 19.99])
column(
    "long decimals",
    [*map(Decimal, ["0.1", "0.100000000000000001", "1234.56", "1234.560000000000000001"])],
    [0.1, 1234.56],
    dtype=pd.ArrowDtype(pa.decimal128(38, 18)),
    needs=["long decimals"],
)

column(
    "long cuts of decimals",
    [Decimal(f"{n}{end}") for n in ("0.30000000000000004", f"{10**19}.") for end in ("0", "1")],
    [0.30000000000000004, 1e19],
    needs=["long decimals", "long cuts"],
)
column(
    "long float32 cuts",
    np.float32([1e-12, 2e-12, 1e30, 2e30]),
    [1.5e-12, 1.5e30],
    dtype="float32",
)

column(
    "numbers as text",
    ["-1.5", " 0.1", "0.10000000000000002", "+2 ", "9.", "10", "1e2"],
    [0.1, 9],
    new=["", "  ", ".05", "1E-3", "0.1"],
)
column("integers as text", ["2", "9", " 10 ", "100"], [2, 10], new=["", "2.4", "10.0", "1e1"])
column("big integers as text", [*map(str, _BIG)], _BIG[1::2], new=[" ", f" +{2**53 + 1} "])
column(
    "days as text",
    ["1969-12-31", "2021-01-01", "2021-01-02", "2024-02-29", "2024-03-01"],
    ["2021-01-01", "2024-02-29"],
    new=["", " ", "2021-01-01T00:00", "2021-01-01 00:00:00.000001"],
)
column(
    "times as text",
    ["2021-03-14T02:29", "2021-03-14 02:30:00", "2021-03-14T02:30:00.5", "2021-03-14 03:10"],
    ["2021-03-14 02:30", "2021-03-14 02:30:00.5"],
    new=["", "2021-03-14", "2021-03-14T02:30", "2021-03-14 02:30:00.500001"],
)
column(
    "zoned times as text",
    [
        *["1960-01-01T01:00+01:00", "1960-01-01T00:30Z", "2021-06-01T17:30:00+05:30"],
        *["2021-06-01 11:30:00.000001-00:30", "2050-01-01T13:59:59.9999+14:00"],
        "2050-01-01 00:00:00Z",
    ],
    ["1960-01-01 00:00Z", "2021-06-01 12:00Z", "2049-12-31 23:59:59.9999Z"],
    new=["", "2021-06-01 08:00-04:00", "2021-06-01 08:01-04:00", "2021-06-01T12:00:00.000Z"],
)

_DAYS = [datetime.date(*day) for day in [(1500, 1, 1), (1500, 1, 2), (2021, 1, 1), (9999, 1, 1)]]
column("days", _DAYS, moments("1500-01-01", "2021-01-01 12:00"))
for _unit, _tick in {"s": "01", "ms": "00.001", "us": "00.000001", "ns": "00.000001"}.items():
    column(
        f"times in {_unit}",
        moments("1969-12-31", f"1969-12-31 00:00:{_tick}", "2021-03-14 02:30", "2021-03-14 03:10"),
        ["1969-12-31", "2021-03-14 02:30"],
        new=moments(f"2021-03-14 02:30:{_tick}"),
        dtype=f"datetime64[{_unit}]",
    )
_FINE = ["1960-01-01 00:00:00.000000999", "2021-01-01 00:00:00.000001500"]
column(
    "nanosecond cuts",
    moments("1960-01-01", "1960-01-01 00:00:00.000001", "2021-01-01 00:00:00.000002"),
    _FINE,
    new=moments("2021-01-01 00:00:00.000001"),
    dtype="datetime64[us]",
)
column(
    "far years",
    moments("1500-01-01 12:00", "1500-01-01 12:00:01", "9999-12-31 23:59:59"),
    moments("1500-01-01 12:00", "9999-12-31"),
    dtype="datetime64[us]",
)
_NANOS = moments(*(f"2021-01-01 00:00:00.00000{n:04d}" for n in (0, 1, 1000, 1001, 1500, 1501)))
column("nanoseconds", _NANOS, _NANOS[::2], dtype="datetime64[ns]", needs=["nanoseconds"])
for _zone in ("Europe/Berlin", "America/St_Johns"):
    # Berlin's clocks read 02:30 at both cuts.
    _ZONED = moments(
        *("2021-10-31 00:30", "2021-10-31 00:30:00.000001", "2021-10-31 01:30", "2021-10-31 01:31"),
        zone=_zone,
    )
    column(_zone, _ZONED, _ZONED[::2], dtype=f"datetime64[us, {_zone}]")
_OLD = moments("1880-01-01", "1880-01-01 00:00:01", "2021-01-01", zone="Europe/Berlin")
column("mean time", _OLD, _OLD[:2], dtype="datetime64[us, Europe/Berlin]", needs=["old zoned"])
_FINE_ZONED = [time.tz_localize("UTC") for time in _NANOS]
column("zoned nanoseconds", _FINE_ZONED, _FINE_ZONED[::2], needs=["fine zoned"])
column("periods", [*pd.period_range("2020Q3", periods=5, freq="Q")], ["2020Q4", "2021Q2"])

_LENGTHS = [pd.Timedelta(text) for text in ("-49h", "-90min", "0s", "1s", "36h", "400 days")]
for _unit in ("s", "us", "ns"):
    _tick = pd.Timedelta(1, "s" if _unit == "s" else "us")
    column(
        f"durations in {_unit}",
        [length + n * _tick for length in _LENGTHS for n in (0, 1)],
        [
            _LENGTHS[0] + pd.Timedelta(500),
            *_LENGTHS[1:3],
            pd.Timedelta("1.0000005s"),
            *_LENGTHS[4:],
        ],
        new=[length - _tick for length in _LENGTHS],
        dtype=f"timedelta64[{_unit}]",
    )
_BRIEF = [pd.Timedelta(n) for n in (-1, 0, 1, 2)]
column("fine durations", _BRIEF, _BRIEF[::2], needs=["fine durations"])

column("booleans", [False, True], [True], dtype="boolean")
column("booleans by False", [False, True], [False], dtype="boolean")
column("text", ["a", "b", "c", "d"], [["a", "b"], "c"], new=["unseen"])
column("case and spaces", ["a", "A", "a ", " a", "b"], ["a", ["A", "a "]], new=["a  ", "B", ""])
column("awkward text", [*AWKWARD_TEXT, "rest"], AWKWARD_TEXT, new=["two\\nlines", "backslash"])
column("NUL", ["a\0b", "c", "d"], ["a\0b", "c"], dtype="string[pyarrow]", needs=["NUL"])
column("codes", ["007", "07", "0007", "08"], ["007", "07"], new=["7"])
column("integer levels", [1, 2, 30, -4], [[1, -4], 2], new=[5], dtype="category")
column("float levels", [0.1, 0.1 + 0.2, 0.3, 2.0], [0.3, [0.1, 2]], new=[0.5], dtype="category")
column(
    "ranks", ["S", "M", "m", "XL"], ["S", "m"], new=["L"], dtype=ordered("S", "M", "m", "L", "XL")
)
column("numbered ranks", [3, 1, 2], [3, 1], dtype=ordered(3, 1, 2))


def case(build):
    CASES[build.__name__.replace("_", " ")] = build, frozenset()


def _missing_as_a_value(values, dtype):
    frame = pd.DataFrame({"x": pd.Series([*values, None], dtype=dtype)})
    first = values[0]
    cuts = [[None], [None, first], [first, None], [[first, None]]][: 2 * len(values) - 2]
    trees = [cut(frame, "x", [[None] if c is None else c for c in each]) for each in cuts]
    return Case(trees, frame)


for _name, _values, _dtype in [
    ("text", ["a", "b", "c"], object),
    ("numbers", [1.5, 2.5, 3.5], "category"),
    ("booleans", [True, False], "boolean"),
]:
    CASES[f"missing among {_name}"] = partial(_missing_as_a_value, _values, _dtype), frozenset()


@case
def float32_that_the_threshold_would_narrow_to():
    frames = [pd.DataFrame({"x": np.float32([n - 0.04, n + 0.04])}) for n in (0.1, 0.3, 0.7)]
    rows = pd.DataFrame({"x": np.float32(around32(*np.arange(80) / 100))})
    return Case([frame.explain_cluster.explain([0, 1]) for frame in frames], rows)


@case
def moments_within_periods():
    trees, rows = [], []
    for frequency in ("Y", "Q-JUN", "M", "W", "D", "2D", "h", "min", "s", "ms"):
        periods = pd.period_range("2021-03-14 02:30", periods=3, freq=frequency)
        trees.append(cut(pd.DataFrame({"x": periods}), "x", periods[:2]))
        for start in periods.start_time:
            rows += [start + pd.Timedelta(offset) for offset in ("-1us", "0s", "1us", "1D")]
    return Case(trees, pd.DataFrame({"x": [*rows, None]}))


@case
def unseen_ranks():
    sizes = ordered("S", "M", "L")
    frames = [pd.DataFrame({"x": pd.Series([*"SML", *c * 3], dtype=sizes)}) for c in "SML"]
    rows = pd.DataFrame({"x": [*"SML", "XL", "s", "S ", None]})
    return Case([cut(frame, "x", ["S", "M"]) for frame in frames], rows)


@case
def pooled_levels():
    frame = pd.DataFrame({"x": [f"v{n}" for n in range(60)] + ["v1", "v2"] * 5})
    return Case([cut(frame, "x", ["v1", ["v2", "v10"]])], frame)


@case
def one_leaf():
    frame = pd.DataFrame({"x": [1.5, 2.5, None]})
    return Case([cut(frame, "x", [])], frame)


@case
def nan_bound_for_a_later_cluster():
    frame = pd.DataFrame({"x": [1.5, 1.5, 1.5, 8.5, 9.5, None]})
    tree = frame.explain_cluster.explain([1, 1, 1, 0, 0, 1])
    return Case([tree], frame)


@case
def labels_of_every_type():
    frame = pd.DataFrame({"x": [1.5, 2.5, 11.5, 12.5]})
    pairs = [("it's", "b\\"), (0.1, 2.0), (True, False), (7, 2**60 + 1)]
    return Case([frame.explain_cluster.explain([a, a, b, b]) for a, b in pairs], frame)


@case
def many_levels_deep():
    frame = pd.DataFrame({"x": np.arange(40) + 0.5})
    return Case([cut(frame, "x", range(1, 40))], frame)


def _mixed(seed, size, holes):
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "age": random.integers(18, 30, size),
            "score": random.normal(size=size).round(1),
            "ratio": random.random(size).round(1).astype("float32"),
            "plan": random.choice(["basic", "Basic", "pro", "team"], size),
            "size": pd.Series(random.choice([*"SML"], size), dtype=ordered(*"SML")),
            "active": pd.array(random.random(size) < 0.5, "boolean"),
            "joined": pd.Timestamp("2020") + pd.to_timedelta(random.integers(0, 20, size), "D"),
            "idle": pd.to_timedelta(random.integers(0, 20, size), "h"),
            "visits": random.integers(0, 12, size).astype(str),
        }
    )
    return frame.mask(random.random(frame.shape) < holes)


@case
def clusters_of_many_leaves():
    trees = []
    for seed, holes in enumerate([0, 0.1, 0.1]):
        frame = _mixed(seed, 150, holes)
        labels = np.random.default_rng(seed).integers(0, 4, len(frame))
        trees.append(frame.explain_cluster.explain(labels, max_leaves=24))
    trees.append(frame.explain_cluster.fit(k=6, method="random"))
    return Case(trees, _mixed(9, 300, 0.25))
