"""Suggested names: their words, their shape, and their truth of the rows."""

import re

import numpy as np
import pandas as pd
import pytest

import pandas_explain
from pandas_explain.analysis.names import names_under, untrue_names
from pandas_explain.summary.column_words import column_words

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

AGREEMENT = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]


def whole(df, **options):
    return pd.DataFrame(df).explain_cluster.segment(1, effort="fast", **options)


def names_by_row(tree):
    return [tree.names[label] for label in tree.labels]


def names_in_order(tree):
    return list(dict.fromkeys(names_by_row(tree)))


def cut(tree, row, column, at):
    """Split the leaf that holds a row."""
    [leaf] = tree._model.tree.clusters[tree.labels.iloc[row]]
    return tree.split(leaf, column, at)


def words_of(*names, longest=34):
    df = pd.DataFrame({name: [0.5, 1.5, 2.5] for name in names})
    return list(column_words(df.explain_cluster.fit(1)._model, longest).values())


def test_column_names_become_words():
    said = {
        "TotalCharges": "total charges",
        "YearsAtCompany": "years at company",
        "Avg_Txn_Amt": "average transaction amount",
        "CASH_ADVANCE_TRX": "cash advance transactions",
        "Annual Income (k$)": "annual income",
        "Sepal.Length": "sepal length",
        "body_mass_g": "body mass",
        "bill_depth_mm": "bill depth",
        "HTTPStatus": "HTTP status",
        "NPS": "NPS",
        "pH": "pH",
        "3PA": "3PA",
        "visit_Lisbon": "visit Lisbon",
        "share_Home Office": "share of Home Office",
        "Größe": "größe",
        7: "column 7",
    }
    assert words_of(*said) == list(said.values())


def test_questions_are_reduced_to_what_tells_them_apart():
    said = {
        "How happy are you with the help that you get in our shops?": "shops",
        "How happy are you with the help that you get by phone?": "phone",
        "Which of these matter when you pick a bank? [Opening hours]": "opening hours",
        "Which of these matter when you pick a bank? [Fees]": "fees",
        "Q7. I would never lend my car to a neighbour or a colleague": "never lend",
    }
    for longest in (34, 14):
        for words, telling in zip(words_of(*said, longest=longest), said.values(), strict=True):
            assert telling in words and len(words) <= longest


def test_columns_that_differ_only_in_their_unit_or_spelling_stay_apart():
    assert len(set(words_of("Price ($)", "Price (€)", "net_pay", "NetPay"))) == 4


@pytest.mark.parametrize(
    ("column", "low", "high"),
    [
        ("Customer_Age", "Younger", "Older"),
        ("Year_Birth", "Born earlier", "Born later"),
        ("Year_Built", "Built earlier", "Built later"),
        ("lead_time", "Short lead time", "Long lead time"),
        ("days_since_last", "Recent", "Less recent"),
        ("days_since_first", "Newer", "Longer-standing"),
        ("school_years", "Fewer school years", "More school years"),
        ("NumWebVisits", "Fewer web visits", "More web visits"),
        ("savings", "Low savings", "High savings"),
        ("MntWines", "Low amount of wines", "High amount of wines"),
        ("status", "Low status", "High status"),
    ],
)
def test_common_measures_have_their_words(column, low, high):
    tree = whole({column: list(range(10, 50)) * 2}).split(0, column, 29)
    assert names_in_order(tree) == [low, high]


@pytest.mark.parametrize(
    ("column", "early"),
    [
        ("joined", "Joined earlier"),
        ("created_at", "Created earlier"),
        ("last_seen", "Last seen earlier"),
        ("delivery", "Earlier delivery"),
    ],
)
def test_a_date_named_by_a_verb_keeps_the_verb_first(column, early):
    tree = whole({column: pd.date_range("2024-01-01", periods=40)}).split(0, column, "2024-01-20")
    assert names_in_order(tree)[0] == early


@pytest.mark.parametrize(
    ("column", "none", "some"),
    [
        ("Discount", "No discount", "With discount"),
        ("online_purchases", "No online purchases", "With online purchases"),
        ("previous", "Zero previous", "Previous over 0"),
    ],
)
def test_anything_above_zero_is_not_called_high(column, none, some):
    tree = whole({column: [0, 0, 0, 0.01, 0.5, 40] * 8}).split(0, column, 0)
    assert names_in_order(tree) == [none, some]


def test_a_rating_is_neither_a_count_nor_a_number_of_days():
    for column in ("movies", "recency"):
        tree = whole({column: [1, 2, 3, 4, 5] * 8}).split(0, column, 3)
        assert names_in_order(tree) == [f"Low {column}", f"High {column}"]


@pytest.mark.parametrize("values", [("No", "Yes"), (False, True), (0, 1)])
@pytest.mark.parametrize(
    ("column", "no", "yes"),
    [
        ("expensive", "Not expensive", "Expensive"),
        ("isActive", "Not active", "Active"),
        ("membership", "No membership", "With membership"),
        ("yummy", "Yummy: no", "Yummy: yes"),
        ("Do you smoke?", "Smoke: no", "Smoke: yes"),
    ],
)
def test_yes_and_no_are_grammatical(column, no, yes, values):
    tree = pd.DataFrame({column: values * 20}).explain_cluster.segment(2, effort="fast")
    assert names_in_order(tree) == [no, yes]


def test_an_answer_keeps_its_question():
    tree = whole({"Add_to_Cart": ["Maybe", "Yes", "No", "Yes"] * 9}).split(
        0, "Add_to_Cart", "Maybe"
    )
    assert names_by_row(tree)[0] == "Add to cart: maybe"


def test_ordered_answers_and_bands():
    def halves(column, levels, at):
        values = pd.Categorical(levels * 8, levels, ordered=True)
        return names_in_order(whole({column: values}).split(0, column, at))

    assert halves("The price is fair", AGREEMENT, "Neutral") == [
        "Price is fair: at most neutral",
        "Price is fair: (strongly) agree",
    ]
    assert halves("age", ["18-24", "25-44", "45-64", "65+"], "25-44") == ["Younger", "Older"]


def test_long_answers_are_high_or_low_only_on_a_scale_whose_direction_is_known():
    often = ["Never", "Once a month", "Several times a month", "Several times a week", "Daily"]
    read = whole({"exercise": often * 8}).split(0, "exercise", "Once a month")
    assert names_in_order(read) == ["Low exercise", "High exercise"]
    falling = pd.Categorical(often * 8, often[::-1], ordered=True)
    given = whole({"exercise": falling}).split(0, "exercise", "Several times a month")
    assert all(name.startswith("Exercise: ") for name in given.names.values())


def test_a_range_of_dates_is_said_briefly():
    tree = whole({"signup": pd.date_range("2020-01-01", periods=90)}).split(
        0, "signup", "2020-01-30"
    )
    assert names_in_order(cut(tree, -1, "signup", "2020-03-01")) == [
        "Earlier signup",
        "Signup 2020-01-30 to 2020-03-01",
        "Later signup",
    ]


def test_a_handful_of_gaps_is_no_trait():
    tree = whole({"Gender": ["male"] * 50 + ["female"] * 49 + [None]}).split(0, "Gender", "male")
    assert names_in_order(tree) == ["Male", "Female"]


def test_one_fact_is_said_once():
    rng = np.random.default_rng(0)
    df = pd.DataFrame(rng.normal(size=(200, 2)), columns=["reviews_per_month", "last_score"])
    df.iloc[:80] = np.nan
    df["price"] = rng.normal(size=200) / 100
    name = names_by_row(whole(df).split(0, "reviews_per_month", [None]))[0]
    assert name == "No reviews per month recorded"


@pytest.fixture(scope="module")
def grid():
    index = pd.MultiIndex.from_product(
        [range(20, 60), range(100, 1100, 100)], names=["age", "spend"]
    )
    df = index.to_frame(index=False)
    tree = whole(df).split(0, "age", 39)
    return cut(cut(tree, 0, "spend", 500), -1, "spend", 500)


def test_siblings_share_their_first_words_and_end_on_the_last_cut(grid):
    assert names_in_order(grid) == [
        "Younger, low spend",
        "Younger, high spend",
        "Older, low spend",
        "Older, high spend",
    ]


@pytest.mark.parametrize(
    ("column", "low", "high"),
    [
        ("spend", "lower spend", "higher spend"),
        ("tenure", "shorter tenure", "longer tenure"),
        ("age", "age 30 or less", "age over 30"),
    ],
)
def test_siblings_that_are_both_above_the_mean_are_compared_with_each_other(column, low, high):
    df = pd.DataFrame({"plan": ["Basic"] * 40 + ["Premium"] * 40, column: np.arange(80) // 2})
    tree = cut(whole(df).split(0, "plan", "Basic"), -1, column, 30)
    assert names_in_order(tree)[1:] == [f"Premium, {low}", f"Premium, {high}"]


def test_many_gaps_are_said_beside_low():
    df = {"income": [*range(10, 50), *[None] * 15], "rating": np.arange(55) % 5}
    tree = whole(df).split(0, "income", 34)
    assert names_in_order(tree) == ["Low income (or missing)", "High income"]


@pytest.mark.parametrize(("column", "name"), [("Sex", "Sex {}"), ("user_type", "User type: {}")])
def test_codes_for_two_kinds_are_not_yes_and_no(column, name):
    tree = pd.DataFrame({column: [0, 1] * 20}).explain_cluster.segment(2, effort="fast")
    assert names_in_order(tree) == [name.format(0), name.format(1)]


def test_names_under_a_node_leave_out_the_cuts_above_it(grid):
    model = grid._model
    assert sorted(names_under(model, model.tree.branches[0].right).values()) == [
        "high spend",
        "low spend",
    ]


def test_a_name_is_true_only_of_a_cluster_with_its_traits(grid):
    for label in grid.names:
        true = [
            name for name in grid.names.values() if not untrue_names(grid._model, {label: name})
        ]
        assert true == [grid.names[label]]
    assert not untrue_names(grid._model, {grid.labels.iloc[0]: "Low spend"})


def test_other_rows_keep_the_names_with_a_note_on_those_that_became_false():
    df = pd.DataFrame({"age": range(20, 80), "spend": [100, 200] * 15 + [600, 700] * 15})
    tree = whole(df).split(0, "age", 49)
    assert names_in_order(tree) == ["Younger, low spend", "Older, high spend"]
    assert "may not describe" not in str(tree.with_data(df.head(50)))
    swapped = tree.with_data(df.assign(spend=800 - df["spend"]))
    assert swapped.names == tree.names
    assert "“Younger, low spend”" in swapped.notes[0] and "may not describe" in swapped.notes[0]
    assert "may not describe" not in str(swapped.rename(swapped.suggest_names()))


def test_merged_clusters_are_named_by_what_their_parts_share_or_else_by_the_parts(grid):
    first, last = grid.labels.iloc[0], grid.labels.iloc[-1]
    assert names_by_row(grid.merge([first, grid.labels.iloc[-10]]))[0] == "Low spend"
    assert names_by_row(grid.merge([first, last]))[0] == "All others"
    bands = cut(whole({"age": list(range(20, 80)) * 2}).split(0, "age", 29), -1, "age", 69)
    ends = bands.merge([bands.labels.iloc[0], bands.labels.iloc[-1]])
    assert names_in_order(ends) == ["Age 29 or less, or age over 69", "Age 30 to 69"]


def test_clusters_that_no_cut_tells_apart_are_named_by_their_means():
    cells = pd.MultiIndex.from_product([range(4)] * 2, names=["length", "balance"]).to_frame()
    df = pd.concat([cells] * 5, ignore_index=True)
    labels = np.where(df["length"] > df["balance"], "below", "above")
    names = df.explain_cluster.explain(labels, max_leaves=8).suggest_names()
    assert re.search("long length|low balance", names["below"].lower())
    assert re.search("short length|high balance", names["above"].lower())


def test_one_cluster():
    assert whole({"age": [20, 30, 30, 41]}).names == {0: "All rows"}


@pytest.mark.parametrize("seed", range(3))
def test_many_clusters_of_long_questions_get_short_distinct_names(seed, tmp_path):
    rng = np.random.default_rng(seed)
    asked = "Thinking of your last stay with us, how would you rate the {}?"
    topics = ["breakfast buffet", "cleanliness of the bathroom", "friendliness of the reception"]
    df = pd.DataFrame({asked.format(topic): rng.integers(1, 6, 600) for topic in topics})
    df["Staff went out of their way to help me"] = rng.choice(AGREEMENT, 600)
    tree = df.explain_cluster.segment(20, effort="fast")
    assert len(set(tree.names.values())) == 20
    for name in tree.names.values():
        assert len(name) <= 60 and not re.search(r"…|^Cluster", name), name
    tree.save(tmp_path / "tree.json")
    assert pandas_explain.load(tmp_path / "tree.json").suggest_names() == tree.names


@pytest.mark.parametrize("options", [{}, {"columns": ["spend"], "rule_columns": ["age", "calls"]}])
@pytest.mark.parametrize("seed", range(3))
def test_every_trait_of_a_name_is_true(seed, options):
    rng = np.random.default_rng(seed)
    df = pd.DataFrame({"age": rng.integers(18, 80, 400), "calls": rng.poisson(1.5, 400)})
    df["spend"] = (rng.lognormal(4, 1, 400) + df["age"] + 30 * df["calls"]).round()
    tree = df.explain_cluster.segment(7, effort="fast", **options)
    for label, name in tree.names.items():
        rows = df[tree.labels == label]
        for trait in name.lower().split(", "):
            assert holds(trait, rows, df, sibling_rows(tree, label, df)), name


def sibling_rows(tree, label, df):
    """Those of the cluster whose name differs only in "lower" and "higher", if there is one."""
    stems = {at: re.sub(r"(?i)lower|higher", "", name) for at, name in tree.names.items()}
    return df[(tree.labels.map(stems) == stems[label]) & (tree.labels != label)]


def holds(trait, rows, df, sibling):
    trait = {"older": "high age", "younger": "low age", "1 call": "1 calls"}.get(trait, trait)
    [column] = [name for name in df if name in trait]
    values, said = rows[column], trait.replace(column, "").replace(",", "").strip()
    numbers = [float(number) for number in re.findall(r"[\d.]+", said)] or [0]
    first, last, rise = numbers[0], numbers[-1], values.mean() - df[column].mean()
    return {
        "high": rise > 0,
        "more": rise > 0,
        "low": rise < 0,
        "fewer": rise < 0,
        "lower": values.max() < sibling[column].min(),
        "higher": values.min() > sibling[column].max(),
        "mid": abs(values.median() - df[column].median()) < df[column].std(),
        "no": (values == 0).all(),
        "#": (values == first).all(),
        ": #": (values == first).all(),
        "over #": (values > first).all(),
        "# or more": (values >= first).all(),
        "# or less": (values <= first).all(),
        "# to #": values.between(first, last).all(),
    }[re.sub(r"[\d.]+", "#", said)]
