"""The grammar, the errors and the wording of `from_rules`, on hand-worked rules."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

import pandas_explain  # noqa: F401

pytestmark = pytest.mark.filterwarnings("error")

N = np.arange(120)
DF = pd.DataFrame(
    {
        "customer_id": 1000 + N,
        "spend": np.where(N % 15 == 0, np.nan, N % 12 * 250.0),
        "orders": N % 7,
        "plan": np.array(["Basic", "Pro", "R AND D", "'90s", None], object)[N % 5],
        "active": N % 3 == 0,
        "fee ($) [net]": [f"${fee:,}.50" for fee in N % 4 * 600],
        "size": pd.Categorical(np.array(["S", "M", "L", "XL"])[N % 4], ["S", "M", "L", "XL"], True),
        "seen": pd.Timestamp("2024-03-01", tz="Europe/Paris") + pd.to_timedelta(N % 9 * 6, "h"),
        "wait": pd.to_timedelta(N % 6 * 12, "h"),
        "month": pd.period_range("2023-01", periods=6, freq="M")[N % 6],
        "zip_code": np.array([10115, 20095, 80331])[N % 3],
        "country": "DE",
        "churn": N % 2,
        7: N % 10 / 10,
    }
)
SPEND, ORDERS, PLAN = DF["spend"], DF["orders"], DF["plan"]


def written(rules, df=DF, **options):
    rules = {"Mine": rules} if isinstance(rules, str) else rules
    return df.explain_cluster.from_rules(rules, **{"columns": ["spend", "orders"], **options})


@pytest.mark.parametrize(
    ("text", "shown", "mask"),
    [
        ("spend>=1000", "spend ≥ 1000", SPEND >= 1000),
        ("1000 > spend", "spend < 1000", SPEND < 1000),
        ("500 <= spend < 1e3", "500 ≤ spend < 1000", (SPEND >= 500) & (SPEND < 1000)),
        ("spend == 500", "spend = 500", SPEND == 500),
        ("spend != 500", "spend not in {500}", SPEND.notna() & (SPEND != 500)),
        ("NOT (spend > 500)", "spend ≤ 500", SPEND <= 500),
        ("spend IS NULL", "spend is missing", SPEND.isna()),
        ("orders in (1, 2, 5,)", "orders in {1, 2, 5}", ORDERS.isin([1, 2, 5])),
        ("orders >= 2.5", "orders ≥ 2.5", ORDERS >= 2.5),
        ("orders not between 1 and 5", "orders < 1 or orders > 5", ~ORDERS.between(1, 5)),
        ("plan = R AND D AND active", "plan = R AND D and active = True", N % 15 == 12),
        ("plan in ['''90s', \"Pro\"]", "plan in {'90s, Pro}", PLAN.isin(["'90s", "Pro"])),
        ("plan <> Pro", "plan in {'90s, Basic, R AND D}", PLAN.notna() & (PLAN != "Pro")),
        ("~active", "active = False", ~DF["active"]),
        ("fee ($) [net] > $1,200.50", "fee ($) [net] > 1200.5", N % 4 == 3),
        ("`size` >= L", "size ≥ L", N % 4 >= 2),
        ("seen < 2024-03-01T11:00Z", "seen < 2024-03-01 12:00+01:00", N % 9 < 2),
        ("seen >= '2024-03-02'", "seen ≥ 2024-03-02 00:00+01:00", N % 9 >= 4),
        ("wait >= 36h", "wait ≥ 1 days 12:00:00", N % 6 >= 3),
        ("month = 2023-02", "month = 2023-02", N % 6 == 1),
        ("customer_id < 1010", "customer_id < 1010", N < 10),
        ("zip_code >= 20000", "zip_code ≥ 20000", N % 3 > 0),
        ("country = DE and churn = true", "country = DE and churn = 1", N % 2 == 1),
        ("0.2 < 7 ≤ 0.4", "0.2 < 7 ≤ 0.4", np.isin(N % 10, [3, 4])),
        ("all rows", "all rows", N >= 0),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_people_type(text, shown, mask):
    tree = written(text, outcomes=["churn"])
    assert (tree.labels == 0).tolist() == list(mask)
    assert tree.plain_rules[0] == shown
    assert str(pickle.loads(pickle.dumps(tree))) == str(tree)


def test_sql_shows_the_comparisons_as_written():
    sql = written("spend >= 1000 and orders in [1, 2] and customer_id != 1005").to_sql("sqlite")
    assert "`spend` >= 1000 AND `orders` IN (1, 2) AND `customer_id` <> 1005 THEN 0" in sql.replace(
        '"', "`"
    )


def test_new_rows_meet_a_rule_as_in_sql():
    tree = written({"Many": "orders >= 2.5", "Few": "orders < 1"})
    new = pd.DataFrame({"orders": [2.4, 2.5, 0.9, 1, None]})
    assert tree.predict(new, names=True).tolist() == ["Other", "Many", "Few", "Other", "Other"]
    assert "median" not in str(tree.why({"orders": None}))
    assert tree.why({"orders": 3}).change.value == 2
    assert tree.why({"orders": 1}).change.value == 0


def test_the_last_rule_takes_new_rows_if_none_were_left():
    tree = written({"Few": "orders < 3", "Many": "orders >= 3"})
    assert tree.plain_rules == {0: "orders < 3", 1: "orders ≥ 3"}
    assert tree.predict(pd.DataFrame({"orders": [None, 1]})).tolist() == [1, 0]


def test_a_rule_names_earlier_ones_only_while_they_take_some_of_its_rows():
    rules = {"Early": "customer_id < 1006 and active", "Busy": "orders > 5"}
    tree = written(rules)
    assert tree.plain_rules[1] == "orders > 5"
    later = tree.with_data(DF.assign(orders=6 - ORDERS))
    assert "customer_id ≥ 1006" in later.plain_rules[1]


def test_conditions_keep_their_written_order_whichever_is_asked_first():
    rules = {"A": "spend ≥ 500 and orders < 2", "B": "active = True and orders > 4"}
    tree = written(rules)
    assert tree.to_networkx().nodes[0]["column"] == "orders"
    for shown in (tree, pickle.loads(pickle.dumps(tree))):
        assert list(shown.plain_rules.values())[:2] == list(rules.values())


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("view != Agree", [0, 1, 3, 4]),
        ("view = Don't know", [4]),
        ("view != Agree and view > Disagree", [1, 3]),
    ],
)
def test_an_answer_off_the_scale_is_a_value_unless_the_order_is_asked(text, answers):
    views = np.array(["Disagree", "Neutral", "Agree", "Strongly agree", "Don't know"])
    df = DF.assign(view=views[N % 5])
    tree = written(text, df, columns=["view", "orders"])
    for labels in (tree.labels, pickle.loads(pickle.dumps(tree)).predict(df)):
        assert (labels == 0).tolist() == np.isin(N % 5, answers).tolist()


def test_rare_values_and_their_other_spellings():
    towns = [f"Town {number % 58}" for number in range(116)] + ["Ulm", " ULM", "Aue", None]
    df = DF.assign(town=towns)
    for columns in (["town", "orders"], ["orders"]):
        tree = written("town in [Ulm, 'Town 57']", df, columns=columns)
        assert np.flatnonzero(tree.labels == 0).tolist() == [57, 115, 116, 117]
        assert pickle.loads(pickle.dumps(tree)).predict(df).equals(tree.labels)


def test_the_figures_are_those_of_the_rules_clusters():
    tree = written("customer_id < 1030 or orders > 4", columns=["orders"], scale=None)
    within = ORDERS.groupby((N < 30) | (ORDERS > 4)).transform(lambda x: x - x.mean())
    share = 1 - (within**2).sum() / ((ORDERS - ORDERS.mean()) ** 2).sum()
    assert tree.cost == pytest.approx((within**2).sum())
    assert f"account for {share:.0%} of the variation in orders" in str(tree)
    assert tree.columns == ["orders"]


def test_the_report_tells_written_segments_from_found_ones():
    def method(tree):
        return " ".join(re.search(r'id="method".*?</p>', tree.report(), re.S)[0].split())

    tree = written({"VIP": "spend >= 2000", "Idle": "orders = 0"})
    assert "wrote the rules of “VIP” and “Idle”" in method(tree)
    assert "“Other” holds those" in method(tree) and "No search" in method(tree)
    refined = tree.refine("VIP")
    assert "wrote the rule of “Idle”" in method(refined)
    assert f"“{refined.names[0]}” and “{refined.names[3]}” were found" in method(refined)
    assert "were grouped" not in method(tree) + method(refined)


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("orders > 1 and spnd > 5", "spnd", "Did you mean 'spend'"),
        ("plan = Prro", "Prro", "Did you mean 'Pro'"),
        ("plan > Pro", "Pro", "no order"),
        ("size = XXL", "XXL", "'XL'"),
        ("spend > lots", "lots", "a finite number"),
        ("seen > 01/03/2024", "01/", "a date such as"),
        ("spend = NULL", "NULL", "is missing"),
        ("(spend > 5", "", r"'\)' should come"),
        ("spend > 5) or active", ")", "the rule's end"),
        ("plan = 'Pro", "'Pro", "not closed"),
        ("orders in 1, 2", "1, 2", "A list"),
        ("spend and active", "and", "A comparison"),
        ("", "", "A column's name"),
        ("__import__('os').getcwd() > 0", "__", "not a column"),
        ("not " * 31 + "active", "active", "30 deep"),
    ],
)
def test_an_error_points_at_the_place(text, place, message):
    with pytest.raises(ValueError, match=message) as raised:
        written(text)
    *_, line, pointer = str(raised.value).split("\n")
    assert line[len(pointer) - 1 :].startswith(place) and (place or len(pointer) > len(line))


@pytest.mark.parametrize(
    ("rules", "options", "error", "message"),
    [
        (
            {"A": "orders > 1", "B": "orders > 5"},
            {},
            ValueError,
            "'B' takes no row: 'A' took the 17",
        ),
        ({"A": "orders > 99"}, {}, ValueError, "none meets it"),
        ({"A": "orders > 3 and orders < 2"}, {}, ValueError, "none meets it"),
        ({"Other": "orders > 1"}, {}, ValueError, "another rest"),
        ({"A": "orders > 1 and " * 7000}, {}, ValueError, "100,000"),
        ({"A": f"customer_id in {list(range(5000))}"}, {}, ValueError, "4000 leaves"),
        ({}, {}, ValueError, "from 1 to 999"),
        ({1: "active"}, {}, ValueError, "some text"),
        ({"A": ORDERS > 1}, {}, TypeError, "must be text"),
        (["active"], {}, TypeError, "map names to rules"),
        ({"A": "active"}, {"max_depth": 2}, TypeError, "steers a search"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_give_the_reason(rules, options, error, message):
    with pytest.raises(error, match=message):
        written(rules, **options)


def test_any_text_gives_a_tree_or_an_error_that_shows_the_place():
    rng = np.random.default_rng(0)
    pieces = (
        "spend orders plan size active 7 seen wait Pro L 2 -1 1e999 2024-03-02 3h and OR not in"
    )
    pieces = [*pieces.split(), *"()[]{},'\"`\\<>=≤≥!&|~\0\n\ud800", "is missing", "between"]
    starts = ["orders in [1, 2] and not ( plan = Pro or 250 <= spend < 900 )", "size > M", ""]
    outcomes = set()
    for _ in range(100):
        words = starts[rng.integers(3)].split()
        for _ in range(rng.integers(1, 4)):
            at = rng.integers(len(words) + 1)
            words[at : at + rng.integers(2)] = [pieces[rng.integers(len(pieces))]]
        try:
            outcomes.add(type(written(" ".join(words), DF[:40])))
        except ValueError as error:
            assert str(error).endswith("^") or "takes no row" in str(error), words
            outcomes.add(ValueError)
    assert len(outcomes) == 2


def test_what_all_alternatives_share_is_said_once():
    grid = pd.MultiIndex.from_product([[10, 9000], [7, 8, 12], [5, 400]])
    df = grid.to_frame(index=False, name=["spend", "orders", "days"])
    rules = {"VIP": "spend >= 5000 and orders > 8", "Lapsed": "days > 365"}
    tree = df.explain_cluster.from_rules(rules)
    assert tree.plain_rules[1] == "days > 365 and (spend < 5000 or orders ≤ 8)"
