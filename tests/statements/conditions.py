"""Read conditions in words and in names as a person would, and apply them to the rows."""

import re

import numpy as np
import pandas as pd

from tests.rule_parser import rows_meeting

_RANGES = {
    r"(?:over|after) (.+) and (?:under|before) (.+)": lambda cells, a, b: (cells > a) & (cells < b),
    r"(.+) or \w+ and (?:under|before) (.+)": lambda cells, a, b: (cells >= a) & (cells < b),
    r"(?:under|before) (.+)": lambda cells, high: cells < high,
    r"over (.+) and up to (.+)": lambda cells, low, high: (cells > low) & (cells <= high),
    r"after (.+) and up to (.+)": lambda cells, low, high: (cells > low) & (cells <= high),
    r"(?:over|after) (.+)": lambda cells, low: cells > low,
    r"(.+) or (?:less|earlier)": lambda cells, high: cells <= high,
    r"(.+) or (?:more|later)": lambda cells, low: cells >= low,
    r"(.+) to (.+)": lambda cells, first, last: (cells >= first) & (cells <= last),
}


def rows_where(cells, words):
    """The rows of which "{column} is {words}" is true."""
    missing = cells.isna().to_numpy()
    if words == "known":
        return ~missing
    if words.endswith(", or missing"):
        return missing | rows_where(cells, words.removesuffix(", or missing"))
    if ", but not " in words:
        within, excluded = words.split(", but not ")
        return rows_where(cells, within) & ~rows_where(cells, excluded)
    if words.startswith("anything but "):
        return ~rows_where(cells, words.removeprefix("anything but "))
    for pattern, test in _RANGES.items():
        if found := re.fullmatch(pattern, words):
            return test(cells, *(_value(cells, end) for end in found.groups())).to_numpy()
    listed = re.split(", | or ", words)
    present = cells.isin([_value(cells, word) for word in listed if word != "missing"])
    return present.to_numpy() | (missing & ("missing" in listed))


def _value(cells, word):
    kind = cells.dtype.kind
    if kind in "if":
        return float(word.replace(",", ""))
    return pd.Timestamp(word) if kind == "M" else word == "True" if kind == "b" else word


def node_members(graph, values):
    """Each node's rows, by the exact conditions on the graph's edges.

    They do not speak of gaps that training lacked, so those rows go where the count has room.
    """
    members = {0: np.ones(len(values), bool)}
    pending = [0]
    for parent in pending:
        edges = graph[parent]
        met = {
            # A column that held only 0 and 1 in training is still cut at 0.
            child: members[parent]
            & rows_meeting(re.sub(" = 1$", " > 0", edge["condition"]), values)
            for child, edge in edges.items()
        }
        for child, edge in edges.items():
            unplaced = members[parent] & ~np.any(list(met.values()), axis=0)
            assert values[graph.nodes[parent]["column"]][unplaced].isna().all()
            members[child] = met[child] | (unplaced & (edge["rows"] > met[child].sum()))
            pending.append(child)
    return members


def assert_plain(rule, values, members, unnamed):
    """It picks out the members, in the fewest words. A rule cannot list an `unnamed` value."""
    assert rows_meeting(rule, values).tolist() == members.tolist(), rule
    for name in re.findall(r" or (\w+) is missing\)", rule):
        assert values[name][members].isna().any() or f"{name} is missing" in _alternatives(rule), (
            rule
        )
    for name, negated, listed in re.findall(r"(\w+) (not )?in \{(.*?)\}", rule):
        occurring, listed = set(values[name].dropna().astype(str)), set(listed.split(", "))
        others = occurring - listed
        if not members.any() or not others or unnamed.get(name) in others:
            continue
        assert listed <= occurring or values[name].dtype == "category", rule
        inside, outside = (others, listed) if negated else (listed, others)
        assert bool(negated) != (len(inside) <= 3 or len(inside) < len(outside)), rule


def _alternatives(rule):
    """The parts of a rule that stand outside every bracket."""
    while "(" in rule:
        rule = re.sub(r"\([^()]*\)", "", rule)
    return rule.split(" or ")


def assert_true_of(name, truth, members):
    """Each "high", "low" or "no" before a column's name. Other words may change freely."""
    pattern = rf"\b(mostly )?(high|more|late|low|fewer|early|no|not) ({'|'.join(truth.values)})\b"
    for mostly, word, column in re.findall(pattern, name.lower()):
        figure = truth.figure(column, members, among_present=True)
        if not truth.weights[members].any():
            continue
        if word in ("no", "not"):
            assert not figure.mean >= (0.5 if mostly else 0.01), (name, figure)
        else:
            side = 1 if word in ("high", "more", "late") else -1
            assert side * (figure.mean - figure.overall) > 0, (name, figure)
