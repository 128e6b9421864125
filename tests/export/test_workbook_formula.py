"""The formula in "Find a segment", as LibreOffice calculates it, gives what `predict` gives."""

import shutil
import subprocess
from contextlib import suppress
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pytest

import pandas_explain  # noqa: F401
from tests import samples

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FORM = "Find a segment"
WRONG = "No segment"
KINDS = [
    *("float64", "float32", "Float64", "int8", "flag", "Decimal", "boolean", "object text"),
    *("category of integers", "ordered", "codes", "floats as text", "days", "datetime64[s]"),
    *("zoned", "zoned days", "period[Q]", "timedelta64[s]"),
]
TRICKY = ["pro", "Pro", "PRO", "P*", "P?o", "~", "=1+1", "-", "@me", ">5", '"', "1-5", "Pro ", "é"]


def typed(value):
    """What someone would type into Excel for a value of a frame."""
    if isinstance(value, pd.Period):
        return value.end_time.floor("h").to_pydatetime()
    if isinstance(value, pd.Timestamp):
        return value.tz_localize(None).to_pydatetime()
    if isinstance(value, pd.Timedelta):
        return value.to_pytimedelta()
    return None if pd.isna(value) else float(value) if isinstance(value, Decimal) else value


def cases(tree, new, meant=None):
    """Each row of `new` with its segment. `meant` has the values of any columns held as text."""
    shown = new if meant is None else meant
    rows = [
        dict(zip(shown, map(typed, row), strict=True))
        for row in zip(*(shown[name].tolist() for name in shown), strict=True)
    ]
    return tree, list(zip(rows, tree.predict(new, names=True), strict=True))


def cut_everywhere(df, name="x", **options):
    """A tree that parts as many values of the column as it can, each threshold on a value."""
    tree = df.explain_cluster.fit(1, effort="fast", **options)
    for value in [*df[name].dropna().drop_duplicates().tolist(), [None]]:
        for leaf in tree.nodes.query("is_leaf").index:
            with suppress(ValueError, TypeError):
                tree = tree.split(leaf, name, value)
                break
    assert len(tree.names) > 1
    return tree


def of_kind(kind):
    steps = np.array([1, 3, 3, 14, 28, 50, 0] * 3)
    df = pd.DataFrame({"x": samples.column(kind, steps, steps == 0)})
    new = df.iloc[[0, 1, 3, 4, 5, 6]]
    meant = new.apply(pd.to_numeric) if kind == "floats as text" else new
    return cases(cut_everywhere(df), new, meant)


def case_and_wildcards():
    tree = cut_everywhere(pd.DataFrame({"x": [*TRICKY, None] * 3}))
    return cases(tree, pd.DataFrame({"x": [*TRICKY, None, "pRo", "Pxo", "*", "É", " "]}))


def cleaned():
    plans = ["Basic", "Pro", "Team"] * 30 + ["basic", "PRO "]
    answers = ["Disagree", "Neutral", "Agree", "Strongly agree"] * 22 + ["agree", "Don't know"] * 2
    bands = ["Under 18", "18-24", "25-34", "35+"] * 23
    days = [20230115, 20230116, 20230301, 20240229] * 23
    amounts = ["$1,200.50", "$99", "$5", "n/a"] * 23
    found = {}
    for name, values, more in [
        ("variants", plans, ["BASIC", None]),
        ("scale", answers, ["Never heard of it", None]),
        ("bands", bands, ["40", None]),
        ("compact dates", days, [20230117]),
        ("money", amounts, []),
    ]:
        df = pd.DataFrame({"x": values})
        tree = df.explain_cluster.segment(3, effort="fast")
        new = pd.DataFrame({"x": [*dict.fromkeys(values), *more]})
        meant = new
        if name == "money":
            meant = pd.DataFrame({"x": [1200.5, 99, 5, None]})
        elif isinstance(tree.centers["x"].iloc[0], pd.Timestamp):
            meant = new.apply(pd.to_datetime, format="%Y%m%d")
        found[name] = cases(tree, new, meant)
    return found


def percentages():
    """The answer's cell is text, so that it holds what was typed."""
    tree = pd.DataFrame({"x": ["5%", "12.5%", "45%", "80%"] * 9}).explain_cluster.segment(4)
    new = pd.DataFrame({"x": ["12.5%", "45%", "45%", "80%", None]})
    return cases(tree, new, pd.DataFrame({"x": ["12.5%", "45%", "45", 80, None]}))


def mistakes():
    day = pd.Timestamp("2024-01-01")
    columns = {
        "number": ([1.5, 9.5], ["abc", "7", "1,5", True, "#N/A"]),
        "date": ([day, day + pd.Timedelta(days=90)], ["soon", "31/31/2024", 20240115]),
        "duration": (pd.to_timedelta([1, 90], "h"), ["2 days"]),
        "boolean": ([True, False], ["maybe", 2]),
        "numbers as categories": (pd.Categorical([10, 20]), ["ten"]),
        "codes": (["02134", "90210"], [2134]),
    }
    return {
        f"wrong {name}": (
            pd.DataFrame({"x": values}).explain_cluster.fit(2),
            [({"x": value}, WRONG) for value in wrong],
        )
        for name, (values, wrong) in columns.items()
    }


def deep():
    """Deeper than the 64 levels to which Excel nests functions."""
    df = pd.DataFrame({"x": np.arange(70)})
    tree = df.explain_cluster.fit(1, columns=["x"])
    for value in range(69):
        tree = tree.split(tree.nodes.query("is_leaf").index[-1], "x", value)
    assert tree.nodes["depth"].max() == 69
    return cases(tree, pd.DataFrame({"x": [0, 68.5]}))


def customers():
    df = samples.customers()
    tree = df.explain_cluster.segment(6, max_leaves=9, effort="fast").merge([0, 1])
    tree = tree.rename({2: '=SUM("a")', 3: "007"})
    new = df.head(8).assign(plan=lambda d: d["plan"].mask(d.index == 3, "New"))
    return cases(tree, new)


def written():
    """Written rules cut before a value too, and a missing value meets none of their comparisons."""
    days = pd.to_datetime(["2024-02-29", "2024-03-01", "2024-03-02", None] * 3)
    columns = {
        "number": ([999.5, 1000, 1000.5, None] * 3, "1000"),
        "date": (days, "2024-03-01"),
        "period": ((days + pd.to_timedelta([0, 0, 40, 0] * 3, "D")).to_period("M"), "2024-03"),
        "duration": (pd.to_timedelta(["89min", "90min", "91min", None] * 3), "'90 min'"),
        "rank": (pd.Categorical(["S", "M", "L", None] * 3, ["S", "M", "L"], ordered=True), "M"),
    }
    found = {}
    for name, (values, middle) in columns.items():
        df = pd.DataFrame({"x": values})
        rules = {"Below": f"x < {middle}", "Above": f"x > {middle}", "At": f"x >= {middle}"}
        found[f"written {name}"] = cases(df.explain_cluster.from_rules(rules), df.head(4))
        assert [segment for _, segment in found[f"written {name}"][1]] == [
            "Below",
            "At",
            "Above",
            "Other",
        ]
    return found


def all_cases():
    return {
        **{kind: of_kind(kind) for kind in KINDS},
        **cleaned(),
        **written(),
        **mistakes(),
        "case and wildcards": case_and_wildcards(),
        "percentages": percentages(),
        "deep": deep(),
        "customers": customers(),
        "one cluster": cases(samples.customers().explain_cluster.fit(1), samples.customers(2)),
    }


@pytest.fixture(scope="module")
def calculated(tmp_path_factory):
    """For each tree: the answers, the expected segment and the calculated one, of every case."""
    if not (program := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")
    folder = tmp_path_factory.mktemp("workbooks")
    # A copy of the form for each case, all in one workbook, since starting LibreOffice is slow.
    batch, wanted = openpyxl.Workbook(), {}
    for title, (tree, rows) in all_cases().items():
        tree.to_excel(folder / "tree.xlsx")
        book = openpyxl.load_workbook(folder / "tree.xlsx")
        [(_, result)] = book.defined_names["segment"].destinations
        cells = [cell for line in book[FORM] for cell in line if cell.value is not None]
        lines = {cell.value: cell.row for cell in cells if cell.column == 1}
        for answers, expected in rows:
            copy = batch.create_sheet(f"s{len(batch.sheetnames)}")
            for cell in cells:
                copy.cell(cell.row, cell.column, cell.value).data_type = cell.data_type
            for name in answers.keys() & lines.keys():
                cell = copy.cell(lines[name], 2, answers[name])
                cell.data_type = "s" if cell.data_type == "f" else cell.data_type
            wanted.setdefault(title, []).append((answers, expected, copy.title))
            batch.active.append([f"={copy.title}!{result}"])
    batch.save(folder / "batch.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "csv:Text - txt - csv (StarCalc):44,34,76"]
    subprocess.run([program, profile, *convert, "batch.xlsx"], cwd=folder, check=True, timeout=600)
    results = iter(
        pd.read_csv(folder / "batch.csv", header=None, dtype=str, skip_blank_lines=False)[0]
    )
    return {
        title: [(answers, expected, next(results)) for answers, expected, _ in rows]
        for title, rows in wanted.items()
    }


def test_the_formula_gives_what_predict_gives(calculated):
    different = [
        (title, *case)
        for title, rows in calculated.items()
        for case in rows
        if case[1] != WRONG and case[1] != case[2]
    ]
    assert not different, "\n".join(map(str, different))
    assert sum(len({found for _, _, found in rows}) > 1 for rows in calculated.values()) > 24


def test_a_value_of_the_wrong_type_gets_no_segment(calculated):
    found = [case for title, rows in calculated.items() if "wrong" in title for case in rows]
    assert len(found) == 13
    assert [case for case in found if not case[2].startswith("No segment: x needs ")] == []
