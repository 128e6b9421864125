"""Older files do not record which values their rows had, and their plain rules are still true."""

from pathlib import Path

import pandas as pd
import pytest

import pandas_explain
from tests.rule_parser import rows_meeting
from tests.statements.chains import reloaded
from tests.statements.conditions import assert_plain

RELEASED = Path(__file__).parents[1] / "released"
FILES = [path for path in sorted(RELEASED.glob("*/*.json")) if '"nodes"' in path.read_text("utf-8")]


def meanings(rows):
    """What `clean` reads in the cells."""
    plans = rows["plan"].str.strip().replace({"PLUS": "Plus", "plus": "Plus"})
    return rows.assign(
        plan=plans,
        paid=pd.to_numeric(rows["paid"].str.replace("[$,]", "", regex=True), errors="coerce"),
        renewed=pd.to_datetime(rows["renewed"], format="%d/%m/%Y"),
    )


def test_every_released_tree_is_found():
    assert len(FILES) >= 12


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_plain_rules_are_true_with_and_without_the_rows(path):
    tree, rows = pandas_explain.load(path), pd.read_parquet(path.with_name("rows.parquet"))
    values = meanings(rows) if '"clean": true' in path.read_text("utf-8") else rows
    labels, with_rows = tree.predict(rows), tree.with_data(rows).plain_rules
    assert reloaded(tree).plain_rules == tree.plain_rules
    for cluster, rule in tree.plain_rules.items():
        members = (labels == cluster).to_numpy()
        assert (rows_meeting(rule, values) == members).all(), rule
        assert_plain(with_rows[cluster], values, members, {})
