"""Of the splits that serve as well, the search takes those that read best."""

import numpy as np
import pandas as pd
import pytest

from tests.checks import fit, leaf_rules

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("rows", [300, 20_000])
def test_of_categories_that_part_alike_the_shorter_text_is_taken(rows):
    rng = np.random.default_rng(0)
    internet = rng.choice(["DSL", "Fiber", "No"], rows)
    extras = {
        name: np.where(internet == "No", "No internet service", rng.choice(["Yes", "No"], rows))
        for name in ("Streaming", "Backup", "Support")
    }
    df = pd.DataFrame({**extras, "Internet": internet, "age": rng.normal(size=rows)})
    tree = fit(df, 2, column_weights={"age": 0.1})
    assert leaf_rules(tree) == ["Internet = No", "Internet not in {No}"]


@pytest.mark.parametrize("order", [1, -1])
def test_a_column_that_the_rules_use_anyway_beats_a_shorter_name(order):
    df = pd.DataFrame({"x": [0.5, 10.5, 10.5], "monthly_charge": [0.5, 10.5, 15.5]})
    tree = fit(pd.concat([df] * 5).iloc[:, ::order], 3)
    assert not any("x" in rule for rule in leaf_rules(tree))


def test_values_that_differ_by_chance_make_no_long_set():
    rng = np.random.default_rng(0)
    df = pd.DataFrame({"product": rng.choice([f"item {at}x" for at in range(40)], 2000)})
    df["sold"] = rng.normal(size=len(df))
    tree = fit(df, 4, column_weights={"sold": 0.2})
    assert max(rule.count("item") for rule in leaf_rules(tree)) <= 12


def test_values_that_really_differ_are_all_listed():
    regions = np.random.default_rng(0).integers(30, size=1500)
    df = pd.DataFrame({"region": [f"area {at}x" for at in regions], "spend": regions % 2 * 100.0})
    tree = fit(df, 2, columns=["spend"], rule_columns=["region"])
    assert tree.cost == 0
