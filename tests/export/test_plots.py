"""The plots, checked by where their parts land once drawn."""

import re
import sys
import warnings
from itertools import combinations

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.text import Text

import pandas_explain
from conftest import has_chinese_font
from pandas_explain.export.plots.lettering import wrapped
from tests.export.frames import CUTS, chain, every_kind, one_leaf, people
from tests.export.skewed import skewed_with_gaps

KINDS = ("tree", "regions", "profile")
LONG = "Income in $ before tax, as declared on last year's form (k$)"
NAMES = {0: "Spend $5 to $10 a visit, mostly at weekends and in the holidays", 1: r"_$\frac{$"}

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:No installed font has")


@pytest.fixture(autouse=True)
def _headless():
    mpl.use("Agg")
    yield
    plt.close("all")


@pytest.fixture(scope="module", params=[3, 20])
def wordy(request):
    rng = np.random.default_rng(0)
    df = pd.DataFrame(rng.normal(size=(400, 2)), columns=[LONG, "spending_over_twelve_months"])
    df[r"$\plan{$"] = rng.choice([r"$\basic{$", "Professional, paid yearly"], 400)
    return df.explain_cluster.fit(k=request.param, method="imm", effort="fast").rename(NAMES)


def drawn(ax):
    FigureCanvasAgg(ax.figure).draw()
    return ax


def words(ax):
    return [" ".join(text.get_text().split()) for text in ax.findobj(Text)]


def assert_apart_and_inside(texts, frame):
    boxes = {text: text.get_window_extent() for text in texts}
    assert not [(a, b) for a, b in combinations(texts, 2) if boxes[a].fully_overlaps(boxes[b])]
    assert not [t for t, box in boxes.items() if frame.count_contains(box.corners()) < 4]


def points_by_color(ax):
    found = {}
    for dots in ax.collections:
        color = to_hex([*dots.get_facecolor(), *dots.get_edgecolor()][0])
        found.setdefault(color, []).extend(dots.get_offsets().tolist())
    return found


@pytest.mark.parametrize("kind", KINDS)
def test_long_names_and_dollars_neither_overlap_nor_clip(kind, wordy):
    ax = drawn(wordy.plot(kind))
    texts = list(ax.texts)
    if kind == "regions":
        texts += [*ax.get_legend().get_texts(), ax.xaxis.label, ax.yaxis.label]
    assert_apart_and_inside(texts, ax.figure.bbox.padded(1))
    assert all(any(text.startswith(name) for text in words(ax)) for name in wordy.names.values())
    assert min(text.get_fontsize() for text in texts) > 6


@pytest.mark.parametrize("kind", ["tree", "profile"])
def test_a_drawing_follows_the_size_of_the_given_axes(kind, wordy):
    figure = Figure(figsize=(16, 12))
    ax, other = figure.subplots(1, 2)
    assert wordy.plot(kind, ax=ax) is ax
    figure.set_size_inches(12, 9)
    assert_apart_and_inside(list(drawn(ax).texts), ax.bbox.padded(1))
    assert not other.texts


def test_a_deep_tree_stays_narrow():
    ax = drawn(chain(40)[1].plot())
    assert ax.figure.get_figwidth() < 15
    assert_apart_and_inside(list(ax.texts), ax.figure.bbox)


@pytest.mark.parametrize("kind", KINDS)
def test_chinese_names_find_a_font_or_warn_once(kind):
    df = pd.DataFrame({"年龄": [1, 2, 8, 9], "地区": list("北南北南")})
    tree = one_leaf(df).split(0, "年龄", 5).rename({0: "年轻人"})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert any("年轻人" in text for text in words(drawn(tree.plot(kind))))
    said = [str(warning.message)[:17] for warning in caught]
    assert said == ([] if has_chinese_font() else ["No installed font"])


def test_a_character_that_no_font_has_gives_one_warning():
    tree = people()[1].rename({0: "\U00030000 and \U00030001"})
    with pytest.warns(UserWarning, match="No installed font has.*Install") as caught:
        drawn(tree.plot())
    assert len(caught) == 1


@pytest.mark.parametrize("kind", KINDS)
def test_colours_are_those_of_the_html(kind):
    _, tree = people()
    ax = tree.plot(kind)
    used = {to_hex(patch.get_facecolor()) for patch in ax.patches}
    if kind == "regions":
        used = set(points_by_color(ax))
    in_html = set(re.findall(r"color:(#\w+)", tree._repr_html_()))
    assert len(in_html) == 3 and in_html <= used


@pytest.mark.parametrize("kind", KINDS)
def test_one_leaf_one_column_and_empty_clusters(kind):
    df, tree = people()
    for edge in (one_leaf(df[["age"]]), tree.with_data(df.head(1))):
        shown = words(drawn(edge.plot(kind)))
        assert all(any(name in text for text in shown) for name in edge.names.values())


def test_each_condition_lies_on_the_way_to_its_leaf():
    ax = people()[1].plot()
    at = {text.get_text(): text.get_position() for text in ax.texts}
    leaves = {"Cluster 0": "plan = Basic", "Cluster 2": "plan not in {Basic}"}
    leaves["Cluster 1"] = "age > 40"
    for name, condition in leaves.items():
        assert min(leaves, key=lambda leaf: abs(at[leaf][1] - at[condition][1])) == name
    assert at["age ≤ 40"][0] < at["plan = Basic"][0]
    assert {"5 rows (50%)", "3 rows (30%)", "2 rows (20%)"} <= set(at)


def test_cuts_stop_at_earlier_cuts_and_are_dashed_under_a_third_column():
    df, _ = people()
    tree = one_leaf(df).split(0, "age", 40).split(1, "spend", 5)
    ax = tree.plot("regions", columns=["age", "spend"])
    (left, _), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    assert [line.get_xydata().tolist() for line in ax.lines] == [
        [[40, bottom], [40, top]],
        [[left, 5], [40, 5]],
    ]
    assert not any(line.is_dashed() for line in ax.lines)
    points = [point for group in points_by_color(ax).values() for point in group]
    assert sorted(points) == df[["age", "spend"]].to_numpy().tolist()
    [line] = tree.plot("regions", columns=["spend", "plan"]).lines
    assert line.is_dashed() and list(line.get_xdata()) == [5, 5]


@pytest.mark.parametrize(("x", "y"), list(zip(list(CUTS)[::2], list(CUTS)[1::2], strict=True)))
def test_each_row_lies_in_a_region_of_its_colour(x, y):
    tree = one_leaf(every_kind(), columns=list(CUTS)).split(0, x, CUTS[x]).split(2, y, CUTS[y])
    ax = drawn(tree.plot("regions"))
    found = points_by_color(ax)
    assert [len(points) for points in found.values()] == tree.summary()["rows"].tolist()
    for color, points in found.items():
        boxes = [box.get_bbox() for box in ax.patches if to_hex(box.get_facecolor()) == color]
        assert all(any(box.padded(1e-9).contains(*point) for box in boxes) for point in points)


@pytest.mark.parametrize(
    "values",
    [
        [-1.7e308, -1e308, 1e308, 1.7e308],
        np.array([2**64 - 9, 2**64 - 8, 2**64 - 2, 2**64 - 1], "uint64"),
        np.array(["0001-01-01", "2020-01-01", "9000-01-01", "9999-12-31"], "M8[s]"),
    ],
)
def test_extreme_values_lie_apart_on_their_axis(values):
    ax = drawn(one_leaf(pd.DataFrame({"x": values}), columns=["x"]).plot("regions"))
    places = ax.transLimits.transform(ax.collections[0].get_offsets())[:, 0]
    assert (np.diff(places) > 0.02).all() and np.ptp(places) > 0.8


def test_thresholds_are_written_outside_the_points_and_clear_of_the_legend():
    df, _ = people()
    tree = one_leaf(df).split(0, "age", 40).split(1, "spend", 5).split(3, "spend", 2.25)
    ax = drawn(tree.split(5, "spend", 1.99).plot("regions", columns=["age", "spend"]))
    labels = [*ax.get_xticklabels(minor=True), *ax.get_yticklabels(minor=True)]
    # There is no room for 1.99 beside 2.25.
    assert [label.get_text() for label in labels] == ["> 40", "> 5", "> 2.25"]
    assert not ax.texts and not any(label.get_window_extent().overlaps(ax.bbox) for label in labels)
    assert_apart_and_inside([*labels, *ax.get_legend().get_texts()], ax.figure.bbox)


@pytest.fixture(scope="module")
def skewed():
    df = skewed_with_gaps()
    tree = df.explain_cluster.segment(k=1, columns=["income", "spend"], outcomes=["churn"])
    return df, tree.split(0, "income", [None]).split(2, "spend", 150).split(4, "income", 30_000)


def test_a_long_tail_fills_its_axis_and_keeps_its_units(skewed):
    ax = drawn(skewed[1].plot("regions", columns=["spend", "income"]))
    points = np.concatenate([dots.get_offsets() for dots in ax.collections])
    assert sorted(points[:, 0]) == pytest.approx(sorted(skewed[0]["spend"].str[1:].astype(float)))
    across = (ax.transData + ax.transAxes.inverted()).transform(points)[:, 0]
    assert 0.25 < np.median(across) < 0.6
    ticks = {label.get_text().replace(",", ""): label for label in ax.get_xticklabels()}
    assert {"100", "1000"} <= set(ticks)
    assert all(float(text) == label.get_position()[0] for text, label in ticks.items())
    assert_apart_and_inside(list(ticks.values()), ax.figure.bbox)


def test_missing_values_that_a_rule_names_have_a_lane(skewed):
    tree = skewed[1].merge([0, 3])
    ax = drawn(tree.plot("regions", columns=["income", "spend"]))
    assert "missing" in words(ax) and not any(line.is_dashed() for line in ax.lines)
    found = points_by_color(ax)
    assert [len(points) for points in found.values()] == tree.summary()["rows"].tolist()
    for color, points in found.items():
        boxes = [box.get_bbox() for box in ax.patches if to_hex(box.get_facecolor()) == color]
        assert all(sum(box.contains(*point) for box in boxes) == 1 for point in points)


def test_the_profile_opens_with_the_outcomes(skewed):
    df, tree = skewed
    at = {text.get_text(): text.get_position() for text in tree.plot("profile").texts}
    assert at["churn = Yes"][0] < at["income"][0]
    assert at[f"{df['churn'].eq('Yes').mean():.0%}"][0] == at["churn = Yes"][0]


def test_rule_columns_are_drawn():
    df, _ = people()
    tree = df.explain_cluster.fit(k=3, columns=["spend"], rule_columns=["age", "plan"])
    ax = tree.plot("regions", columns=["age", "plan"])
    assert ax.lines and len(ax.patches) == 3
    assert {"age", "spend"} <= set(words(tree.plot("profile")))


@pytest.mark.parametrize("columns", [["code", "age"], ["age", "code"]])
def test_fifty_categories_are_all_named(columns):
    ax = drawn(one_leaf(every_kind(), columns=columns).plot("regions", columns=columns))
    labels = ax.get_xticklabels() if columns[0] == "code" else ax.get_yticklabels()
    assert len(labels) == 51
    assert_apart_and_inside(labels, ax.figure.bbox)


def test_a_large_frame_is_sampled_but_keeps_its_small_cluster():
    rng = np.random.default_rng(0)
    df = pd.DataFrame({"x": [*rng.random(59_997), 50, 51, 52], "y": rng.random(60_000)})
    ax = one_leaf(df).split(0, "x", 10).plot("regions")
    assert [len(points) for points in points_by_color(ax).values()] == [3997, 3]
    assert "4000 of 60000 rows drawn" in words(ax)


def test_columns_that_were_not_clustered_on():
    df, _ = people()
    tree = one_leaf(df, columns=["age"]).split(0, "age", 40)
    ax = tree.plot("regions", columns=["plan", "spend"])
    assert [label.get_text() for label in ax.get_xticklabels()] == ["Basic", "Pro"]
    assert {"spend", "4.30", "4.00", "5.00"} <= set(words(tree.plot("profile", columns=["spend"])))


def test_the_profile_shows_means_shaded_by_their_difference():
    df, tree = people()
    ax = tree.plot("profile", columns=["age", "plan"])
    at = {text.get_text(): text.get_position() for text in ax.texts}
    means = df.groupby(tree.labels)["age"].mean()
    shades = []
    for text in (f"{mean:.0f}" for mean in means):
        assert at[text][0] == at["age"][0]
        [cell] = [box for box in ax.patches if box.get_bbox().contains(*at[text])]
        red, _, blue, _ = cell.get_facecolor()
        shades.append(red > blue)
    assert shades == (means > df["age"].mean()).tolist()
    assert "plan = Basic" in at and "plan = Pro" not in at


def test_a_wide_profile_is_cut_short_unless_its_columns_are_named():
    df = every_kind().drop(columns=["typed", "income"])
    names = [name for name in CUTS if name in df]
    tree = one_leaf(df, columns=names).split(0, "wait", CUTS["wait"])
    shown = words(tree.plot("profile"))
    assert "wait" in shown and any("10 of" in text for text in shown)
    shown = words(tree.plot("profile", columns=names))
    assert all(any(text.startswith(name) for text in shown) for name in names)


def test_a_drift_shows_the_shares_and_the_columns_that_moved(skewed):
    df, tree = skewed
    later = df.assign(income=df["income"].where(df.index % 4 == 0))
    ax = drawn(tree.drift(later).plot())
    assert_apart_and_inside(list(ax.texts), ax.figure.bbox)
    at = {text.get_text(): text.get_position() for text in ax.texts}
    then, now = (frame["income"].isna().mean() for frame in (df, later))
    line = at[tree.names[tree.nodes["cluster"][1]]][1]
    assert at[f"{then:.0%} → {now:.0%}"][1] == line
    before, after = (
        box.get_width() for box in ax.patches if box.get_center()[1] == pytest.approx(line)
    )
    assert after / before == pytest.approx(now / then)
    [reason] = [text for text in at if "refit: missing" in text]
    assert at[reason][1] == at["income"][1] < at["spend"][1]


def test_wrapping_keeps_the_threshold():
    assert wrapped("months since joining ≤ 12", 22, 3) == "months since joining\n≤ 12"
    assert wrapped("word " * 50 + "> 7", 10, 3) == "word word\nword word…\n> 7"
    assert wrapped("一二三四五", 6, 3) == "一二三\n四五"


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"kind": "pie"}, ValueError, "kind='pie' is unknown.*'regions'"),
        ({"ax": [1, 2]}, TypeError, "ax must be one matplotlib Axes"),
        ({"columns": ["age"]}, ValueError, "Leave columns out"),
        ({"kind": "regions", "columns": "ab"}, ValueError, "two different columns"),
        ({"kind": "regions", "columns": ["age", "age"]}, ValueError, "two different columns"),
        ({"kind": "regions", "columns": ["age", "spent"]}, ValueError, "Did you mean 'spend'"),
        ({"kind": "regions", "columns": ["age", "constant"]}, ValueError, "cannot be drawn"),
    ],
)
def test_bad_arguments_leave_no_empty_figure(arguments, error, message):
    with pytest.raises(error, match=message):
        people()[1].plot(**arguments)
    assert not plt.get_fignums()


def test_a_loaded_tree_draws_its_splits_only(tmp_path):
    people()[1].save(tmp_path / "tree.json")
    tree = pandas_explain.load(tmp_path / "tree.json")
    assert "age ≤ 40" in words(tree.plot())
    for kind in ("regions", "profile"):
        with pytest.raises(ValueError, match="with_data"):
            tree.plot(kind)


def test_without_matplotlib_the_extra_is_named(monkeypatch):
    _, tree = people()
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "matplotlib", None)
        patch.setitem(sys.modules, "matplotlib.axes", None)
        with pytest.raises(ImportError, match=r"pandas-explain\[plot\]"):
            tree.plot()
