"""What `to_excel` writes, read back with openpyxl."""

import datetime
import pickle
import re
import sys
import zipfile
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pandas_explain import explain_cluster
from tests.engines.frames import EAGER, LAZY, in_engine
from tests.samples import customers

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# In Excel 2016, LibreOffice and Google Sheets, by the list of functions that each publishes.
PORTABLE = """AND DATE EXACT IF IFERROR INDEX ISBLANK ISLOGICAL ISNUMBER ISTEXT MATCH MAX N NOT OR
    ROUND SUMPRODUCT TRIM"""


@pytest.fixture(scope="module")
def churn():
    df, rng = customers(400), np.random.default_rng(1)
    df["churn"] = np.where(rng.random(400) < np.where(df["age"] < 45, 0.6, 0.1), "Yes", "No")
    df["fee"] = rng.uniform(5, 80, 400).round(2)
    tree = df.explain_cluster.segment(
        4, rule_columns=["age", "plan"], outcomes=["churn", "fee"], effort="fast"
    )
    return df, tree


@pytest.fixture
def written(tmp_path):
    def write(tree, *, data_only=False, **options):
        tree.to_excel(tmp_path / "book.xlsx", **options)
        return openpyxl.load_workbook(tmp_path / "book.xlsx", data_only=data_only)

    return write


def table(sheet):
    """The cells under the frozen header, by the first cell of their line and their heading."""
    header, *lines = sheet.iter_rows(min_row=sheet[sheet.freeze_panes].row - 1)
    return {
        line[0].value: {head.value: cell for head, cell in zip(header, line, strict=True)}
        for line in lines
    }


def test_segments_hold_real_numbers_with_formats_and_colours(churn, written):
    df, tree = churn
    book = written(tree.with_wording(rows="customers", units={"fee": "$"}))
    assert book.sheetnames == ["Segments", "Profile", "Find a segment"]
    lines, left = table(book["Segments"]), df["churn"] == "Yes"
    for label, name in tree.names.items():
        members, line = tree.labels == label, lines[name]
        expected = {
            "Customers": members.sum(),
            "Share of customers": members.mean(),
            "churn": left[members].mean(),
            "Average fee": df["fee"][members].mean(),
            "Share of all customers with churn": members[left].mean(),
            "Fee of customers with churn": df["fee"][members & left].sum(),
            "Share of that total": df["fee"][members & left].sum() / df["fee"][left].sum(),
        }
        assert {key: line[key].value for key in expected} == pytest.approx(expected)
        assert line["Rule"].value == tree.plain_rules[label]
        assert line["churn"].number_format == "0%"
        assert line["Average fee"].number_format == r"\$0.00"
    assert len({lines[name]["Segment"].fill.fgColor.rgb for name in tree.names.values()}) == 4
    assert lines["All customers"]["Customers"].value == 400


def test_the_profile_shades_only_what_is_beyond_chance(churn, written):
    df, tree = churn
    lines = table(written(tree)["Profile"])
    means = df["age"].groupby(tree.predict(df, names=True)).mean()
    assert {name: lines["Average age"][name].value for name in means.index} == pytest.approx(
        means.to_dict()
    )
    assert lines["plan: Pro"]["All rows"].value == pytest.approx((df["plan"] == "Pro").mean())
    for name, is_higher in ((means.idxmax(), True), (means.idxmin(), False)):
        _, red, _, blue = bytes.fromhex(lines["Average age"][name].fill.fgColor.rgb)
        assert (red > blue) == is_higher
    assert not any(lines["Average fee"][name].fill.patternType for name in means.index)


def test_the_form_names_the_columns_offers_values_and_stores_its_result(churn, written):
    df, tree = churn
    book = written(tree, data_only=True)
    [(title, address)] = book.defined_names["segment"].destinations
    form = book[title]
    assert form[address].value == tree.predict(df.iloc[:0].reindex([0]), names=True)[0]
    rows = {cell.value: cell.row for cell in form["A"]}
    assert rows.keys() & set(df) == {"age", "plan"}
    [choice] = form.data_validations.dataValidation
    assert str(choice.sqref) == f"B{rows['plan']}" and choice.errorStyle == "warning"
    assert [cell.value for [cell] in form[choice.formula1]] == ["Basic", "Plus", "Pro"]


def test_formulas_are_portable_and_stay_shallow_and_short(written):
    rng = np.random.default_rng(0)
    df = customers(300).assign(day=pd.to_datetime(rng.integers(19_000, 20_000, 300), unit="D"))
    tree = df.explain_cluster.fit(40, effort="fast").rename({0: "long " * 100})
    cells = (cell for line in written(tree)["Find a segment"] for cell in line)
    formulas = [cell.value for cell in cells if cell.data_type == "f"]
    assert len(formulas) > 40
    for formula in formulas:
        assert set(re.findall(r"([\w.]+)\(", formula)) <= set(PORTABLE.split())
        assert len(formula) < 255


def test_the_users_text_stays_text(written, tmp_path):
    texts = ["=1+1", "+1", "-2", "@me", "{=A1}", "https://example.org", "007", "1e5", "<r>&</r>"]
    df = pd.DataFrame({"=name": texts * 3})
    tree = df.explain_cluster.fit(len(texts), effort="fast")
    tree = tree.rename(dict(zip(tree.names, texts, strict=True)))
    book = written(tree, rows=True)
    assert [line[1] for line in book["Rows"].values] == ["=name", *texts * 3]
    assert set(texts) <= table(book["Segments"]).keys()
    for name in ("Segments", "Profile", "Rows"):
        cells = [cell for line in book[name] for cell in line]
        assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert b"1+1</f>" not in zipfile.ZipFile(tmp_path / "book.xlsx").read(
        "xl/worksheets/sheet3.xml"
    )


def test_control_characters_in_a_name_leave_the_file_readable(written):
    tree = pd.DataFrame({"x": [1.5, 4]}).explain_cluster.fit(1).rename({0: "a\x01b"})
    assert written(tree, data_only=True)["Find a segment"]["B6"].value == "'a\\x01b'"


def test_rows_keep_their_index_and_every_kind_of_value(written):
    noon = pd.Timestamp("2024-05-01 12:30")
    columns = {
        "x": ([1.5, 90.0], [1.5, 90]),
        "Segment": (["a", None], ["a", None]),
        "id": (pd.array([2**60, None], "Int64"), [str(2**60), None]),
        "small": (pd.array([1, None], "Int8"), [1, None]),
        "yes": (pd.array([True, None], "boolean"), [True, None]),
        "far": ([np.inf, np.nan], ["inf", None]),
        "price": ([Decimal("1.25"), Decimal("NaN")], [1.25, None]),
        "zoned": ([noon.tz_localize("Asia/Tokyo"), pd.NaT], [noon, None]),
        "old": ([datetime.date(1815, 6, 18), noon.date()], ["1815-06-18", noon.normalize()]),
        "never": (np.array(["12000-01-01", "NaT"], "M8[s]"), ["12000-01-01 00:00:00", None]),
        "wait": (pd.to_timedelta(["36h", None]), [datetime.timedelta(hours=36), None]),
        "month": (pd.PeriodIndex(["2024-05", None], freq="M"), ["2024-05", None]),
        "tags": ([[1, 2], "\ud800"], ["[1, 2]", "\\ud800"]),
    }
    df = pd.DataFrame({name: given for name, (given, _) in columns.items()})
    df.index = pd.Index(["Ann", "Bo"], name="who")
    tree = df.explain_cluster.fit(2, columns=["x"])
    found = {
        column[0]: list(column[1:])
        for column in zip(*written(tree, rows=True)["Rows"].values, strict=True)
    }
    assert found == {
        "Segment (new)": tree.predict(df, names=True).tolist(),
        "who": ["Ann", "Bo"],
        **{name: expected for name, (_, expected) in columns.items()},
    }


@pytest.mark.parametrize("engine", [*EAGER, *LAZY, "dask"])
@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
def test_rows_come_from_every_engine(engine, tmp_path):
    df = customers(60).assign(note=[f"row {n:02}" for n in range(60)])
    if engine == "dask":
        frame = pytest.importorskip("dask.dataframe").from_pandas(df, npartitions=3)
    else:
        frame = in_engine(engine, df)
    tree = explain_cluster(frame).fit(3, columns=["age", "plan"], effort="fast")
    tree.to_excel(tmp_path / "book.xlsx", rows=True)
    found = pd.read_excel(tmp_path / "book.xlsx", "Rows").sort_values("note", ignore_index=True)
    assert found.pop("Segment").tolist() == tree.predict(df, names=True).tolist()
    pd.testing.assert_frame_equal(
        found.fillna({"plan": ""}), df.fillna({"plan": ""}), check_dtype=False
    )


def test_a_loaded_tree_gives_what_it_can(churn, written):
    _, tree = churn
    whole, loaded = written(tree), pickle.loads(pickle.dumps(tree))
    bare = written(loaded)
    for name in ("Segments", "Find a segment"):
        assert list(bare[name].values) == list(whole[name].values)
    typical = table(bare["Profile"])["Typical age"]
    found = [typical[name].value for name in tree.names.values()]
    assert found == pytest.approx(tree.centers["age"].tolist())
    with pytest.raises(ValueError, match=r"rows=True\) needs the rows.*with_data"):
        written(loaded, rows=True)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"x": np.arange(2**20) % 2}, "1,048,576 rows, and an Excel sheet has room for 1,048,575"),
        ({"x": [1, 9], "essay": ["a", "😀" * 16_384]}, "'Rows' would need 32,768 characters"),
        ({"x": [2**60, 2**60 + 1]}, "cut 'x' at .* only 15 digits"),
        ({"x": pd.to_datetime(["1850-01-01", "1870-01-01"])}, "only dates from March 1900"),
    ],
)
def test_what_excel_cannot_hold_is_refused_and_nothing_is_written(columns, message, tmp_path):
    tree = pd.DataFrame(columns).explain_cluster.fit(2, columns=["x"], effort="fast")
    (path := tmp_path / "book.xlsx").write_text("last month's")
    with pytest.raises(ValueError, match=message):
        tree.to_excel(path, rows=True)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "last month's"


def test_wrong_arguments_and_a_missing_extra(churn, tmp_path, monkeypatch):
    df, tree = churn
    with pytest.raises(TypeError, match="rows must be True or False"):
        tree.to_excel(tmp_path / "book.xlsx", rows=df)
    with pytest.raises(TypeError, match="path must be a file name"):
        tree.to_excel(None)
    with pytest.raises(FileNotFoundError, match="folder that does not exist"):
        tree.to_excel(tmp_path / "absent" / "book.xlsx")
    with pytest.warns(UserWarning, match="only if it ends in .xlsx"):
        tree.to_excel(tmp_path / "book.xls")
    monkeypatch.setitem(sys.modules, "xlsxwriter", None)
    with pytest.raises(ImportError, match=r"pandas-explain\[excel\]"):
        tree.to_excel(tmp_path / "book.xlsx")
