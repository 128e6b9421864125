"""Answers and bands held as text keep their order under `clean`."""

import numpy as np
import pandas as pd
import pytest

import pandas_explain
from pandas_explain.table.columns import RankColumn

SCALES = [
    "Strongly disagree|Disagree|Neither agree nor disagree|Agree|Strongly agree",
    "DISAGREE STRONGLY|Disagree a little|neutral|Agree a little|Agree strongly",
    "strongly_disagree|somewhat_disagree|somewhat_agree|strongly_agree",
    "1 - Very dissatisfied|2 - Dissatisfied|3 - Neutral|4 - Satisfied|5 - Very satisfied",
    "Not satisfied|Neutral|Satisfied|Extremely satisfied",
    "Very unlikely|Unlikely|Undecided|Likely|Very likely",
    "Not important at all|Not very important|Somewhat important|Important|Very important",
    "Not at all important|Slightly important|Neutral|Moderately important|Very important",
    "not|notvery|somewhat|very",
    "VeryUnhappy|Unhappy|Happy|VeryHappy",
    "Not at all|Slightly|Moderately|Very|Extremely",
    "Terrible|Poor|Fair|Average|Good|Very good|Excellent",
    "Very low|Low|Moderate|High|Very High",
    "Definitely not|Probably not|Might or might not|Probably yes|Definitely yes",
    "Never|Rarely|Sometimes|Often|Always",
    "Not a priority|Low priority|Medium priority|High priority|Essential",
    "None of the time|A little of the time|Some of the time|All of the time",
    "1 star|2 stars|3 stars",
    "Never|Rarely|Monthly|Weekly|Daily",
    "Once a year|Every three months|Less than once a month|Once a month|2-3 times a month"
    "|Once a week|More than once a week|5 days a week|Every day|Several times a day",
    "<18 years old|18-24 years old|25 - 34 years old|65+",
    "Below 20|From 20 to 29|From 30 to 39|40 and above",
    "Less than $40K|$40K - $60K|$60-80K|$80,000 to $119,999|$120K +",
    "Zero|Less than RM20|Around RM20 - RM40|More than RM40",
    "bis 500-999|1.000-1.999|2.000–9.999|10.000+",
    "Below 30 minutes|Between 30 minutes to 1 hour|1-2 hours|More than 3 hours",
    "within 1km|1km - 3km|more than 3km",
    "< 1 year|1 year|2 years|9 years|10+ years",
    "Less than 1|1|2|3|More than 3",
    "None|1-2|3-5|6 or more",
    "(-10.0, -2.5]|(-2.5, 0.125]|(0.125, 5.0]|(5.0, 100.0]",
    "1. Under 18|2. 18-64|3. 65 or older",
    "I hate it!-3|-2|-1|0|+1|+2|I love it!+3",
    "0 - not at all likely|1|2|3|4|5|6|7|8|9|10 - extremely likely",
    "Strongly disagree|2|3|4|Strongly agree",
]
UNORDERED = [
    "North|South|East|West",
    "1 - North|2 - South|3 - East",
    "Yes|No|Maybe",
    "No|Some|Other",
    "Agree|Disagree|Don't know",
    "Employed|Unemployed|Self-employed|Retired",
    "Good|Bad|Ugly|Fair",
    "1-0|2-1|0-0|1-3",
    "10-20|10-30|15-40",
    "iPhone 7|Pixel 8|Galaxy 9+",
    "Zone 1|Zone 2|Zone 3",
    "Month-to-month|One year|Two year",
    "High school|High street|Low tide",
]


def column_of(answers, dtype=object, **options):
    values = np.random.default_rng(0).permutation(list(answers) * 8)
    frame = pd.DataFrame({"x": pd.Series(values, dtype=dtype), "y": np.arange(len(values)) / 2})
    tree = frame.explain_cluster.fit(1, **{"clean": True} | options)
    return tree._model.space.columns[0]


@pytest.mark.parametrize("scale", SCALES)
def test_answers_keep_their_order(scale):
    levels = tuple(scale.split("|"))
    column = column_of([*levels, "Don't know", "Prefer not to say"])
    assert isinstance(column, RankColumn) and column.levels == levels
    assert column.off_scale == ("Don't know", "Prefer not to say")


@pytest.mark.parametrize("values", UNORDERED)
def test_other_text_gets_no_order(values):
    assert not isinstance(column_of(values.split("|")), RankColumn)


def test_only_clean_finds_an_order_and_storage_does_not_matter():
    answers = ["Often", "Never", "Sometimes"]
    assert not isinstance(column_of(answers, clean=False), RankColumn)
    assert column_of(answers, "category") == column_of(answers, "string") == column_of(answers)
    own_order = pd.CategoricalDtype(answers, ordered=True)
    assert column_of(answers, own_order).levels == tuple(answers)


def test_every_view_takes_a_scale_with_answers_off_it():
    rng = np.random.default_rng(0)
    groups = [["Never", "never ", "Rarely"], ["Often", "Always"], ["Don't know"]]
    group = rng.integers(3, size=300)
    frame = pd.DataFrame({name: [rng.choice(groups[at]) for at in group] for name in "xy"})
    tree = frame.explain_cluster.segment(3, effort="fast")
    assert (pd.crosstab(group, tree.labels) > 0).sum().sum() == 3
    assert "new values" not in str(tree.drift(frame))
    for view in (str(tree), tree.to_markdown()):
        assert "Don't know" in view
    for label, rule in tree.plain_rules.items():
        assert ("Don't know" in str(rule)) == (group[tree.labels == label] == 2).all()
    again = frame.explain_cluster.from_rules({str(k): str(r) for k, r in tree.plain_rules.items()})
    assert (pd.crosstab(again.labels, tree.labels) > 0).sum().sum() == 3
    assert tree.profile().size and tree.why(frame.iloc[0])


@pytest.mark.parametrize("has_blanks", [False, True])
def test_a_plain_rule_speaks_of_missing_answers_only_if_some_are_blank(has_blanks, tmp_path):
    rng = np.random.default_rng(0)
    groups = [["Never", "Rarely"], ["Often", "Always"], ["Don't know"] * 4 + [None] * has_blanks]
    group = rng.integers(3, size=300)
    frame = pd.DataFrame({"visits": [rng.choice(groups[at]) for at in group]})
    frame["spend"] = group * 10 + rng.normal(size=300)
    tree = frame.explain_cluster.segment(3, rule_columns=["visits"], effort="fast")
    tree.save(tmp_path / "tree.json")
    for shown in (tree, pandas_explain.load(tmp_path / "tree.json")):
        rule = str(shown.plain_rules[tree.labels[group == 2].iloc[0]])
        assert "Don't know" in rule
        assert ("missing" in rule) == has_blanks
