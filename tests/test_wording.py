"""`with_wording`: its checks, its English, and where its words go."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure

import pandas_explain
from pandas_explain.model.wording import Wording, singular
from pandas_explain.summary.formats import amount_text

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def shop():
    rng, group = np.random.default_rng(0), np.arange(300) % 3
    df = pd.DataFrame(
        {
            "MntWines": np.where(group == 0, 80_000, 4000) + rng.integers(900, size=300),
            "tenure": np.where(group == 1, 20, 0) + rng.integers(1, 6, size=300),
            "left": np.where(rng.random(300) < np.where(group == 2, 0.7, 0.1), "Yes", "No"),
            "fee": rng.uniform(4, 6, 300) + group,
        }
    )
    return df, df.explain_cluster.segment(3, outcomes=["left", "fee"], effort="fast")


def said(tree):
    return " ".join(BeautifulSoup(tree.report(), "html.parser").body.text.split())


@pytest.mark.parametrize(
    "pair",
    [
        "customers:customer",
        " companies:company",
        " people:person",
        " Salespeople:Salesperson",
        " women:woman",
        "\n    businesses:business",
        " branches:branch",
        " children:child",
        " movies:movie",
        " days:day",
        " houses:house",
        "\n    staff:staff",
        " species:species",
        " SKUs:SKU",
        " points of sale:point of sale",
        " menus:menu",
        " taxis:taxi",
        "\n    loyal customers:loyal customer",
        " warehouses:warehouse",
        " campuses:campus",
        " specimens:specimen",
        "\n    employees:employee",
        " visits/week:visit/week",
        " cases:case",
        " 顧客:顧客",
    ],
)
def test_singulars(pair):
    plural, one = pair.strip().split(":")
    assert singular(plural) == one


@pytest.mark.parametrize(
    ("unit", "number", "expected"),
    [
        *[("$", "42,000", "$42,000"), ("€", "-7.5", "-€7.50"), ("$k", "3.5", "$3.5k")],
        *[("$ a month", "9", "$9 a month"), ("USD", "9", "9 USD"), ("%", "45", "45%")],
        *[("months", "12", "12 months"), ("months", "1", "1 month"), ("ms", "1", "1 ms")],
        *[("°C", "-3", "-3°C"), ("$", "–", "–"), ("$", "in {5, 2000}", "in {$5, $2,000}")],
    ],
)
def test_units(unit, number, expected):
    assert amount_text(Wording(units={"x": unit}), "x", number) == expected


def test_conditions_and_figures_carry_their_units(shop):
    df, _ = shop
    tree = df.explain_cluster.fit(1, outcomes=["left", "fee"]).split(0, "MntWines", 42_000)
    tree = tree.split(1, "tenure", 12).split(4, "tenure", 22)
    units = {"MntWines": "$", "tenure": "months", "fee": "£"}
    page = said(tree.with_wording(rows="clients", columns={"MntWines": "wine spend"}, units=units))
    assert "the clients where wine spend is $42,000 or less and tenure is 12 months or less" in page
    assert "tenure is 13 to 22 months" in page and "wine spend ($)" in page
    assert f"against £{df['fee'].mean():.2f} overall" in page
    assert "Every client meets" in page and "cases" not in page


def test_suggested_names_are_renewed_and_the_users_stay(shop):
    _, tree = shop
    richest, other = tree.centers["MntWines"].sort_values().index[[-1, 0]]
    mine = tree.rename({other: "High MntWines"})
    worded = mine.with_wording(columns={"MntWines": "cellar bill"})
    assert "cellar bill" in worded.names[richest] and worded.names[other] == "High MntWines"
    assert "cellar bill" not in mine.names[richest]
    assert worded.with_wording(columns={"MntWines": None}).names == mine.names


def test_the_parts_of_a_written_segment_take_the_words_and_keep_its_name(shop):
    tree = shop[0].explain_cluster.from_rules({"Long": "tenure > 12"}, outcomes=["left", "fee"])
    tree = tree.refine("Other").with_wording(columns={"MntWines": "bill"})
    tree = tree.with_wording(columns={"MntWines": "cellar bill"})
    assert set(tree.names.values()) == {"Long", "Other: low cellar bill", "Other: high cellar bill"}
    assert shop[1].prune_to(1).with_wording(rows="clients").names.popitem()[1] == "All clients"


def test_words_add_up_and_last(shop):
    df, tree = shop
    tree = tree.with_wording(rows="clients", columns={"MntWines": "cellar bill"})
    tree = tree.with_wording(columns={"left": "churn"}).with_wording(units={"MntWines": "$"})
    later = df.sample(frac=0.8, random_state=0)
    for changed in (
        *(tree.prune_to(2), tree.with_data(later), tree.refit(later)),
        pickle.loads(pickle.dumps(tree)),
    ):
        page = said(changed)
        assert " clients" in page and "cellar bill is over $" in page and "Churn is " in page
        assert any("cellar bill" in name for name in changed.names.values())


def test_the_plot_of_drift_has_the_words_and_its_table_the_real_names(shop):
    df, tree = shop
    drift = tree.with_wording(columns={"MntWines": "cellar bill"}).drift(df)
    texts = [text.get_text() for text in drift.plot(ax=Figure().subplots()).texts]
    assert "cellar bill" in texts and "MntWines" not in texts and "MntWines" in drift.columns.index


def test_a_notes_code_keeps_the_real_names(shop):
    df = shop[0].assign(Odd_One=np.where(np.arange(300) == 0, 1e9, 1.0 + np.arange(300) % 7))
    tree = df.explain_cluster.fit(2, columns=["Odd_One"], effort="fast")
    page = said(tree.with_wording(rows="clients", columns={"Odd_One": "oddity"}))
    assert tree.notes and "1 client" in page and "1 row" not in page
    assert "'oddity'" not in page and page.count("'Odd_One'") == said(tree).count("'Odd_One'")


@pytest.mark.parametrize(
    ("words", "error", "message"),
    [
        ({"rows": 3}, TypeError, "rows must be a plural such as 'customers', but is 3"),
        ({"rows": " "}, ValueError, "rows must be a plural"),
        ({"columns": ["wine"]}, TypeError, "columns must be a mapping"),
        ({"columns": {"MntWine": "wine"}}, ValueError, "Did you mean 'MntWines'"),
        ({"units": {"wine": "$"}}, ValueError, "units names 'wine', which is no column"),
        ({"columns": {"fee": ""}}, ValueError, r"columns\['fee'\] must be text"),
        ({"columns": {"fee": "tenure"}}, ValueError, "could not tell them apart"),
        ({"units": {"left": "$"}}, ValueError, "holds categories, and only numbers take a unit"),
    ],
)
def test_wrong_words(shop, words, error, message):
    with pytest.raises(error, match=message):
        shop[1].with_wording(**words)


def test_the_saved_field(shop, tmp_path):
    shop[1].with_wording(rows="clients", units={"fee": "$"}).save(path := tmp_path / "tree.json")
    saved = json.loads(path.read_text("utf-8"))
    units = [{"column": "fee", "text": "$"}]
    assert saved["wording"] == {"rows": "clients", "columns": [], "units": units}
    saved["wording"]["rows"] = " "
    path.write_text(json.dumps(saved))
    with pytest.raises(ValueError, match=r"wording\.rows"):
        pandas_explain.load(path)
