"""Random rules as people type them, each with the rows that meet it in SQL's logic."""

import json
from operator import ge, gt, le, lt
from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.rule_parser import Cells

_ORDERS = {"<": lt, "<=": le, "≤": le, ">": gt, ">=": ge, "≥": ge}


class Written(NamedTuple):
    text: str
    #: A row with a missing value may be in neither.
    true: np.ndarray
    false: np.ndarray


def _one_of(rng, options):
    return list(options)[rng.integers(len(options))]


def _quoted(text, rng, quote):
    return _one_of(rng, [json.dumps(text), quote + text.replace(quote, 2 * quote) + quote])


def comparison(values, name, rng):
    """Its values come from the column, so that there are ties."""
    cells = Cells(values[name])
    present = [cell for cell in cells.cells if cell is not None]
    is_ordered = cells.order or (cells.holds_numbers and not isinstance(present[0], bool))
    words = [str(_one_of(rng, present)) for _ in range(3)]
    typed = [
        w if cells.holds_numbers and rng.random() < 0.7 else _quoted(w, rng, "'") for w in words
    ]
    typed = [text.strip() for text in typed]
    column = name if name.isidentifier() or rng.random() < 0.5 else _quoted(name, rng, "`")
    form = _one_of(rng, ["order"] * 6 * bool(is_ordered) + ["=", "!=", "in", "not in", "missing"])
    if form == "missing":
        return Written(
            f"{column} {_one_of(rng, ['is missing', 'IS NULL'])}", ~cells.present, cells.present
        )
    if form == "order" and rng.random() < 0.25:
        text = _one_of(rng, ["{1} <= {0} <= {2}", "{0} between {1} and {2}"]).format(column, *typed)
        true = cells.at_least(words[0]) & cells.at_most(words[1])
    elif form == "order":
        sign = _one_of(rng, _ORDERS)
        text, true = f"{column} {sign} {typed[0]}", cells.compared(_ORDERS[sign], words[0])
    elif form in ("=", "!="):
        sign = _one_of(rng, ["=", "=="] if form == "=" else ["!=", "<>"])
        text, true = f"{column} {sign} {typed[0]}", cells.among(words[:1])
    else:
        opening, closing = _one_of(rng, ["[]", "()", "{}"])
        text, true = f"{column} {form} {opening}{', '.join(typed)}{closing}", cells.among(words)
    true = cells.present & (~true if form in ("!=", "not in") else true)
    return Written(text, true, cells.present & ~true)


def random_rule(values, names, rng, depth=2):
    if not depth or rng.random() < 0.3:
        return comparison(values, _one_of(rng, names), rng)
    first, second = (random_rule(values, names, rng, depth - 1) for _ in range(2))
    if rng.random() < 0.15:
        return Written(f"not ({first.text})", first.false, first.true)
    if rng.random() < 0.6:
        text = f"({first.text}) {_one_of(rng, ['and', 'AND', '&'])} ({second.text})"
        return Written(text, first.true & second.true, first.false | second.false)
    text = f"{first.text} {_one_of(rng, ['or', 'OR', '|'])} {second.text}"
    return Written(text, first.true | second.true, first.false & second.false)


def random_rules(values, rng, most=4, names=None):
    """Rules that each take some row, and each row's number: that of its rule, or the next."""
    rules, labels = {}, np.full(len(values), -1)
    names = list(values) if names is None else names
    names = [name for name in names if Cells(values[name]).present.any()]
    for _ in range(10 * most):
        rule = random_rule(values, names, rng)
        if len(rules) < most and (taken := rule.true & (labels < 0)).any() and not taken.all():
            labels[taken] = len(rules)
            rules[f"Rule {len(rules)}"] = rule.text
    return rules, pd.Series(np.where(labels < 0, len(rules), labels), values.index)
