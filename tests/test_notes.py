"""A note is shown only while it is true of its subject."""

import json
import pickle
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import pandas_explain
from pandas_explain import ClusterTree
from pandas_explain.export.saved import dumps, loads
from pandas_explain.model.notes import Subject
from pandas_explain.model.released import note_from_sentence

SEPARATE = "The rows fall into 3 clearly separate groups."
READ_AS_NUMBERS = "paid holds text, which is read as numbers."


def customers(seed=0, strays=2, empty=3, shift=0):
    """Three clear groups, with an amount written as text."""
    rng = np.random.default_rng(seed)
    group = np.arange(240) % 3
    paid = np.array([100, 400, 400])[group] + rng.normal(shift, 12, 240)
    age = np.array([25, 25, 65])[group] + rng.normal(0, 2, 240)
    df = pd.DataFrame({"age": age.round(1), "paid": [f"${amount:.2f}" for amount in paid]})
    df.loc[range(strays), "paid"] = "ask Jo"
    return df.reindex(range(240 + empty))


def fit(df, k=3, **options):
    return df.explain_cluster.fit(k, effort="fast", **options)


def count_in(tree, noun):
    found = re.search(rf"(\d+) {noun}", " ".join(tree.notes))
    return int(found[1]) if found else None


def reopened(tree):
    return pickle.loads(pickle.dumps(tree))


@pytest.fixture(scope="module")
def segments():
    tree = customers().explain_cluster.segment(effort="fast")
    assert {SEPARATE, READ_AS_NUMBERS} < set(tree.notes)
    assert (count_in(tree, "stray cell"), count_in(tree, "empty row")) == (2, 3)
    return tree


def test_the_same_rows_keep_every_note(segments):
    shuffled = customers().sample(frac=1, random_state=1)
    assert reopened(segments).with_data(shuffled).notes == segments.notes
    assert segments.rename({0: "rows"}).notes == segments.notes
    assert segments.refit(shuffled).refit(shuffled).notes[1:] == segments.notes


def test_other_rows_keep_only_how_columns_are_read(segments):
    assert segments.with_data(customers(seed=1)).notes == [READ_AS_NUMBERS]


def test_blanking_stray_cells_ends_their_note_though_no_figure_changes(segments):
    mended = segments.with_data(customers().replace("ask Jo", None))
    assert mended.cost == pytest.approx(segments.cost)
    assert mended.notes == [note for note in segments.notes if "stray" not in note]


def test_a_rename_ends_only_the_notes_that_use_the_old_name():
    tree = fit(customers(), clean=True).rename({0: "Ants", 1: "Bees", 2: "Cats"})
    new = tree.refit(customers(seed=1, shift=150))
    name = next(name for name in new.names.values() if name in " ".join(new.notes))
    renamed = reopened(new).rename({name: "Dogs"})
    assert renamed.notes == [note for note in new.notes if name not in note]


def test_what_asks_for_action_comes_first():
    df = customers(empty=0)
    df.loc[5:8, "age"] = -999
    notes = fit(df, 4, clean=True).notes
    assert "-999" in notes[0] and "has only 4 rows" in notes[1] and notes[2] == READ_AS_NUMBERS


def random_edit(tree, rng):
    nodes = tree.nodes
    leaves, branches = nodes.index[nodes["is_leaf"]], nodes.index[~nodes["is_leaf"]]
    kind = rng.choice(["merge", "prune", "split"]) if len(tree.names) > 2 else "split"
    if kind == "merge":
        return tree.merge(list(tree.names)[:2])
    if kind == "prune":
        return tree.prune(nodes.loc[branches, "depth"].idxmax())
    return tree.split(nodes.loc[leaves, "rows"].idxmax())


@pytest.mark.parametrize("seed", range(8))
def test_notes_stay_true_over_a_chain_of_changes(segments, seed):
    rng, tree, df = np.random.default_rng(seed), segments, customers()
    counts, untouched, refitted = (2, 3), True, False
    for step in range(1, 8):
        before = tree
        kind = rng.choice(["edit", "rename", "with_data", "refit", "reopen"])
        if kind == "edit":
            tree, untouched, refitted = random_edit(tree, rng), False, False
        elif kind == "rename":
            tree = tree.rename({label: f"Group {step}.{label}!" for label in tree.names})
        elif kind == "reopen":
            tree = reopened(tree).with_data(df)
            assert tree.notes == before.notes
        else:
            strays, empty = rng.integers(0, 4, 2).tolist()
            df = customers(seed + step, strays, empty, shift=40 * step)
            tree, untouched, refitted = getattr(tree, kind)(df), False, kind == "refit"
            counts = (strays or None, empty or None) if refitted else (None, None)
        assert (count_in(tree, "stray cell"), count_in(tree, "empty row")) == counts
        assert READ_AS_NUMBERS in tree.notes
        assert (SEPARATE in tree.notes) == untouched
        assert sum(" changed, and " in note for note in tree.notes) == refitted
        for name in re.findall(r"the rule of (.+?) changed from", "\n".join(tree.notes)):
            assert name in tree.names.values()


def test_moving_a_threshold_ends_the_notes_on_the_tree(segments):
    column = segments._model.tree.branches[0].split.column.name
    moved = segments.set_threshold(0, {"age": 26, "paid": 105}[column])
    assert moved.notes[-3:] == [note for note in segments.notes if note != SEPARATE]
    assert SEPARATE not in moved.notes


def as_released_file(tree):
    document = json.loads(dumps(tree._model))
    del document["note_subjects"], document["settings"]["column_weights"]
    return ClusterTree(loads(json.dumps(document)))


def as_released_pickle(tree):
    model = tree._model
    settings = replace(model.settings)
    del vars(settings)["column_weights"]
    old = replace(model, settings=settings, notes=tuple(note.text for note in model.notes))
    return ClusterTree(pickle.loads(pickle.dumps(old)))


@pytest.mark.parametrize("as_released", [as_released_file, as_released_pickle])
def test_the_notes_of_a_release_get_their_subjects(segments, as_released):
    old = as_released(segments)
    assert old.notes == segments.notes
    assert old.with_data(customers(seed=1)).notes == [READ_AS_NUMBERS]
    assert old.with_data(customers()).merge([0, 1]).notes == segments.merge([0, 1]).notes


@pytest.mark.parametrize(
    ("sentence", "subject", "action"),
    [
        ("Refit: the rule of Bees changed from age ≤ 40.", "refit", False),
        ("The groups overlap, so the number of segments is a choice: another k", "tree", False),
        ('k="auto" tries up to 8 clusters and chose that many, so more may fit', "tree", True),
        ("The table has 1 empty row. It has a label, and no say in the clusters.", "table", False),
        ("The table has 2 empty rows, … Drop empty rows, or pass clean=True.", "table", True),
        ("1 stray cell in x is no number or date, and so missing.", "table", False),
        ("One row looks like … Drop it, as with df.iloc[:-1], and fit again.", "table", True),
        ("x holds -99, … replace([-99], np.nan), and fit again.", "table", True),
        ("id looks like an identifier or free text, … Leave such columns out.", "fit", True),
        ("x is often missing, so being missing counts as a trait.", "fit", False),
    ],
)
def test_each_released_sentence_has_its_subject(sentence, subject, action):
    note = note_from_sentence(sentence, {0: "Ants", 1: "Bees"})
    assert (note.text, note.subject, note.action) == (sentence, Subject(subject), action)
    assert note.clusters == ((1,) if "Bees" in sentence else ())


@pytest.mark.parametrize("scale", ["standard", "auto"])
def test_a_tree_keeps_the_users_column_weights(scale):
    weights = {"age": 2.5, "visits": 0.0}
    df = customers(empty=0).assign(visits=np.arange(240) % 7, kids=np.arange(240) % 3)
    tree = fit(df, clean=True, scale=scale, column_weights=weights)
    for later in (reopened(tree), tree.refit(df.assign(age=df["age"] + 30))):
        assert dict(later._model.settings.column_weights) == weights
    for old in (as_released_file(tree), as_released_pickle(tree)):
        known = {"visits": 0.0} if scale == "auto" else weights
        assert dict(old._model.settings.column_weights) == known


def test_a_file_that_does_not_record_edits_leaves_them_unknown(segments, tmp_path):
    assert (segments._model.edited, segments.merge([0, 1])._model.edited) == (False, True)
    document = json.loads(dumps(segments._model))
    del document["edited"]
    ClusterTree(loads(json.dumps(document))).save(tmp_path / "tree.json")
    assert "edited" not in json.loads((tmp_path / "tree.json").read_text("utf-8"))
    assert pandas_explain.load(tmp_path / "tree.json")._model.edited is None


@pytest.mark.parametrize(
    ("second", "link"),
    [
        (["Disagree", "Neutral", "Agree"], ","),
        (["Never", "Sometimes", "Always"], ". For example, price runs"),
    ],
)
def test_the_note_on_scales_names_a_column_only_if_their_ends_differ(second, link):
    df = pd.DataFrame({"price": ["Disagree", "Neutral", "Agree"] * 9, "brand": sorted(second * 9)})
    notes = " ".join(df.explain_cluster.segment(k=2).notes)
    assert f"price and brand are read in order{link} from Disagree to Agree." in notes
