"""What drift and refit promise, over random fits, edits and kinds of change."""

import pickle
import re
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import pandas_explain  # noqa: F401

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SEEDS = range(21)
WRITTEN = {"Big": "spend >= 700 and age < 62", "Pros": "plan = Pro and visits > 5"}


def people(rng, n=500):
    """Four groups, which may be far apart or overlap."""
    group = rng.choice(4, n, p=[0.35, 0.3, 0.2, 0.15])
    centers = np.array([(25, 200, 2), (65, 250, 8), (40, 900, 8), (70, 800, 2)])
    age, spend, visits = (centers[group] + rng.normal(0, [6, 70, 1.2], (n, 3))).T
    return pd.DataFrame(
        {
            "age": age.round(),
            "spend": spend.round(2),
            "visits": visits.round(1),
            "plan": np.where(rng.random(n) < 0.2 + 0.2 * group, "Pro", "Basic"),
            "churn": rng.random(n) < 0.1 + 0.15 * group,
        }
    )


# Each keeps the index, so that a person can be followed.
CHANGES = {
    "inflation": lambda df: df.assign(spend=df["spend"] * 1.6),
    "unit": lambda df: df.assign(spend=df["spend"] * 100),
    "shift": lambda df: df.assign(age=df["age"] + 20),
    "sizes": lambda df: df[(df["age"] > 35) | (df.index % 6 == 0)],
    "reversal": lambda df: df.assign(spend=1100 - df["spend"]),
    "new value": lambda df: df.assign(plan=df["plan"].mask(df["age"] > 60, "Max")),
    "gaps": lambda df: df.assign(visits=df["visits"].mask(df.index % 3 == 0)),
}


def random_tree(df, rng):
    """The tree, whether it was edited, and the conditions that the user gave."""
    accessor, given = df.explain_cluster, []
    options = {"outcomes": ["churn"], "effort": "fast"}
    start = rng.choice(["fit", "segment", "segment", "written"])
    if start == "written":
        tree = accessor.from_rules(WRITTEN, outcomes=["churn"])
        return tree.refine("Other", 3) if rng.random() < 0.6 else tree, True, given
    extras = [
        {},
        {},
        {"objective": "kmedians_l1"},
        {"max_leaves": 7},
        {"rule_columns": ["age", "spend"]},
    ]
    tree = fitted = getattr(accessor, start)(
        int(rng.integers(3, 6)), **options, **rng.choice(extras)
    )
    edits = rng.choice(["merge", "merge", "prune_to", "split", "threshold"], rng.integers(3))
    # A later merge could take away a split that the user gave.
    for edit in sorted(edits):
        leaf = int(tree.nodes.query("is_leaf")["rows"].idxmax())
        with suppress(ValueError):
            if edit == "merge" and len(tree.names) > 2:
                tree = tree.merge(rng.choice(list(tree.names), 2, replace=False).tolist())
            elif edit == "prune_to" and len(tree.names) > 2:
                tree = tree.prune_to(len(tree.names) - 1)
            elif edit == "split":
                tree = tree.split(leaf)
            elif edit == "threshold":
                rows = df[tree.labels == tree.nodes.loc[leaf, "cluster"]]
                cut = round(rows["spend"].median()) + 0.125
                tree, given = tree.split(leaf, "spend", cut), [*given, f"spend ≤ {cut}"]
    return tree.rename({min(tree.names): "Mine"}), tree is not fitted, given


@pytest.fixture(scope="module", params=SEEDS)
def case(request):
    rng = np.random.default_rng(request.param)
    df = people(rng)
    tree, edited, given = random_tree(df, rng)
    tree = pickle.loads(pickle.dumps(tree)) if rng.random() < 0.5 else tree
    kind = list(CHANGES)[request.param % len(CHANGES)]
    later = CHANGES[kind](df)
    k = len(tree.names)
    options = [
        {"k": k + 2},
        {"k": max(k - 1, 3)},
        {"exclude": "visits"},
        {"column_weights": {"age": 3}},
    ]
    changes = options[rng.integers(4)] if request.param % 3 == 0 else {}
    new = tree.refit(later, **changes)
    return pd.Series(locals())


def shape(tree):
    """Each node's parent, and the first leaf of each leaf's cluster."""
    leaves = tree.nodes.query("is_leaf")
    return tree.nodes["parent"].dropna().to_dict(), pd.factorize(leaves["cluster"])[0].tolist()


def test_what_the_user_decided_stays(case):
    tree, new, later = case.tree, case.new, case.later
    assert len(new.names) == case.changes.get("k", len(tree.names))
    if case.edited and not {"k", "exclude"} & case.changes.keys():
        assert shape(new) == shape(tree)
    conditions = [edge["condition"] for *_, edge in new.to_networkx().edges(data=True)]
    for given in case.given if "k" not in case.changes else ():
        assert any(given in str(condition) for condition in conditions)
    before, after = (each.predict(later, names=True) for each in (tree, new))
    for name in WRITTEN.keys() & set(tree.names.values()):
        assert name in new.names.values() and (before == name).equals(after == name)


def test_a_name_stays_with_its_rows_and_only_while_true(case):
    tree, new, df, later = case.tree, case.new, case.df, case.later
    notes = "\n".join(new.notes)
    # The same kind of rows are the same people, or those who meet the old rule.
    kinds = tree.predict(df)[later.index], tree.predict(later)
    for label, name in tree.names.items():
        members = new.labels == label
        if new.names.get(label) != name:
            assert name not in new.names.values()
            [note] = [
                n
                for n in new.notes
                if n.startswith((f"Refit: {name} ended", f"Refit: {name} is now called"))
            ]
            assert "no row meets" in note or any(other in note for other in new.names.values())
        if members.any():
            shared = [((kind == label) & members).sum() / members.sum() for kind in kinds]
            assert max(shared) > 0.5, notes
    for label, name in new.names.items():
        for word, column in re.findall(r"(?i)\b(low|high) (spend|visits)", name):
            mean = later.loc[new.labels == label, column].mean()
            assert (mean > later[column].mean()) == (word.lower() == "high"), name


def test_the_notes_give_each_changed_rule_and_count_who_moves(case):
    tree, new, later = case.tree, case.new, case.later
    notes = "\n".join(new.notes)
    moved = (tree.predict(later) != new.labels).sum()
    assert (f", and {moved} row" if moved else ", and no row moves") in notes
    for label in tree.names.keys() & new.names.keys():
        if str(tree.rules[label]) != str(new.rules[label]) and new.names[label] not in WRITTEN:
            wordings = (tree.rules, new.rules), (tree.plain_rules, new.plain_rules)
            start = f"the rule of {new.names[label]} changed"
            assert any(f"{start} from {a[label]} to {b[label]}." in notes for a, b in wordings)
    assert "no rule changed" not in notes or (not moved and tree.names.keys() == new.names.keys())
    reopened = pickle.loads(pickle.dumps(new))
    assert reopened.predict(later).equals(new.labels) and reopened.notes == new.notes
    assert reopened.drift(later).verdict == "stable"


def test_a_verdict_says_what_moved_and_what_a_refit_would_do(case):
    tree, df, later = case.tree, case.df, case.later
    drift = tree.drift(later)
    text = str(drift)
    column = {"shift": "age", "sizes": "age", "new value": "plan", "gaps": "visits"}.get(
        case.kind, "spend"
    )
    assert drift.verdict != "stable" and column in text.splitlines()[1]
    is_used = any(column in str(rule) for rule in tree.rules.values())
    assert re.search(rf"{'The rules use' if is_used else 'No rule uses'} [^.]*{column}", text)
    for label, name in tree.names.items():
        then, now = (tree.predict(rows) == label for rows in (df, later))
        [line] = [line for line in text.splitlines() if line.startswith(f"  {name} went")]
        expected = [then.mean(), now.mean(), df["churn"][then].mean(), later["churn"][now].mean()]
        shown = [float(number) / 100 for number in re.findall(r"([\d.]+)%", line)]
        assert shown == pytest.approx([share for share in expected if share == share], abs=0.0051)
    if "and keep your rules" in text and not case.changes:
        assert (
            pd.factorize(case.new.labels)[0].tolist()
            == pd.factorize(tree.predict(later))[0].tolist()
        )


def test_another_sample_is_stable(case):
    assert case.tree.drift(people(case.rng, 300)).verdict == "stable"
