"""Notice a table of order lines, and write the `rollup` call that makes customers of them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import partial

import pandas as pd

from ..model.notes import Note, Subject
from ..model.settings import Settings
from ..table.cells.dtypes import kind_of, plain
from ..table.cells.quoting import name_text
from ..table.columns import DateColumn, NumberColumn
from ..table.sources import Partition, Source, engine_of
from ..table.survey.choosing import Chooser
from ..table.survey.identifiers import name_words
from ..table.survey.survey import Survey, survey_of

# The patterns match a whole name, in lower case with spaces between its words.
_KEY = "(?:id|no|nr|nbr|num|number|code|key|sk|fk|ref|uuid|guid)"
_PERSON = (
    "(?:cust|customer|client|user|member|buyer|shopper|subscriber|patient|donor|guest|visitor)"
)
_SALE = "(?:order|invoice|transaction|trans|txn|receipt|basket|booking|purchase|bill|sales?)"
_CUSTOMER = (
    rf"(?:\w{{1,3}} )?{_PERSON} ?(?:unique )?{_KEY}|{_KEY} {_PERSON}",
    rf"{_PERSON}(?: ?name| ?e ?mail)?|e ?mail(?: address)?",
)
# Several customers may share one of these, so it counts only beside an order's number.
_ACCOUNT = (rf"(?:account|acct|household|loyalty|card) ?{_KEY}",)
_ORDER = (rf"(?:\w{{1,5}} )?{_SALE} ?{_KEY}|{_KEY} {_SALE}|order|invoice|receipt",)
_DATE = (
    rf"{_SALE}(?:e?d)? ?(?:\w+ )?(?:date|dt|day|at|on|time|datetime|timestamp)|date of {_SALE}",
    r"(?!.*(?:birth|dob|ship|deliver|due|sign|join|regist|expir|since|first|last|updat)).*",
)
_AMOUNT = (
    rf"(?:(?:{_SALE}|net|gross|line|total|payment) ?)*"
    r"(?:sales|revenue|amount|amt|total|spend|spent|paid|value)(?: spent| paid| usd| eur| gbp)?",
    r"(?:total|line|extended) ?(?:price|cost)",
)
_QUANTITY = (r"(?:order |item )?(?:quantity|qty|units)(?: ?ordered| ?sold)?",)
_PRICE = (r"(?:unit|item|product|sales?|selling)? ?price(?: ?each| per unit)?",)

# A key repeats if this share of its values does. Fewer are duplicates in a table of customers.
_REPEATING = 0.1
# With fewer values, a column such as `Member` holds kinds of customer.
_FEWEST_CUSTOMERS = 10
_SAMPLED_KEYS = 4096


def order_lines_note(source: Source, survey: Survey, settings: Settings) -> tuple[Note, ...]:
    """For `segment`, a note if customers have several rows."""
    if not settings.suggests_names:
        return ()
    counted = Counter(source.names if source.has_whole_rows else list(survey.columns))
    names = [name for name, count in counted.items() if count == 1]
    orders = _matching(names, _ORDER)
    keys = _matching(names, (*_CUSTOMER, *(_ACCOUNT if orders else ())))
    if not keys:
        return ()
    counts = source.only(keys).reduce(partial(_rows_per_value, keys), _merged)
    repeats = {
        key: (rows > 1).mean() > _REPEATING
        for key, rows in zip(keys, counts, strict=True)
        if len(rows) >= (2 if re.search(f"{_KEY}$", name_words(key)) else _FEWEST_CUSTOMERS)
    }
    # The likeliest key decides: customers with an id of their own may share a name.
    key = next(iter(repeats), None)
    if key is None or not repeats[key]:
        return ()

    guesses = {**_date_and_amount(source, survey, names), "order": next(iter(orders), None)}
    arguments = "".join(f", {role}={name!r}" for role, name in guesses.items() if name is not None)
    accessor = (
        "df.explain_cluster" if engine_of(source.frame) == "pandas" else "explain_cluster(df)"
    )
    text = (
        f"{name_text(key)} repeats, so these are segments of rows, and one customer can be in "
        "several. To segment customers, start from one row for each: "
        f"customers = {accessor}.rollup({key!r}{arguments})"
    )
    return (Note(text, Subject.FIT, action=True),)


def _matching(names: Iterable[Hashable], patterns: Sequence[str]) -> list[Hashable]:
    """Those that match an earlier pattern come first."""
    words = {name: name_words(name) for name in names if isinstance(name, str)}
    found = (name for pattern in patterns for name in words if re.fullmatch(pattern, words[name]))
    return list(dict.fromkeys(found))


def _rows_per_value(keys: Sequence[Hashable], partition: Partition) -> list[pd.Series]:
    """For each key, the rows of the values with the lowest hashes. Partitions agree on those."""
    samples = []
    for series in map(plain, partition.columns(keys)):
        kind = kind_of(series)
        counts = (series[:0] if kind in ("other", "date") else series).value_counts(sort=False)
        # A missing value turns the integers of one partition into floats.
        values = counts.index.astype(float if kind == "number" else str).to_numpy()
        rows = pd.Series(counts.to_numpy(int), pd.util.hash_array(values, categorize=False))
        samples.append(rows[rows > 0].sort_index().iloc[:_SAMPLED_KEYS])
    return samples


def _merged(first: list[pd.Series], second: list[pd.Series]) -> list[pd.Series]:
    pairs = zip(first, second, strict=True)
    return [pd.concat(pair).groupby(level=0).sum().iloc[:_SAMPLED_KEYS] for pair in pairs]


def _date_and_amount(source: Source, survey: Survey, names: list[Hashable]) -> dict[str, object]:
    """The likeliest columns, among those that `rollup` can read as they are."""

    def first(patterns: Sequence[str], kind: type[DateColumn | NumberColumn]) -> Hashable | None:
        for name in _matching(names, patterns):
            if name not in survey.columns and not _matching([name], patterns[:1]):
                continue
            known = survey if name in survey.columns else survey_of(source, [name], clean=True)
            column = Chooser(known).column(name, named=True, may_be_constant=True)
            if isinstance(column, kind) and (engine == "pandas" or not column.from_text):
                return name
        return None

    engine = engine_of(source.frame)
    amount = first(_AMOUNT, NumberColumn)
    if amount is None and (price := first(_PRICE, NumberColumn)) is not None:
        if not _matching(source.names, _QUANTITY):
            amount = price
        elif (quantity := first(_QUANTITY, NumberColumn)) is not None:
            amount = f"{quantity} * {price}"
    return {"date": first(_DATE, DateColumn), "amount": amount}
