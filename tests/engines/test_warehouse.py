"""How often PostgreSQL is queried, as counted by the database, and what is kept on disk."""

import gc
import os
import pickle
import stat
import tempfile

import pyarrow as pa
import pytest

from pandas_explain import explain_cluster
from pandas_explain.table.sources import lazy
from pandas_explain.table.sources.local_copy import LocalCopy
from tests.engines.frames import fit
from tests.export.sql_servers import postgres_server

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# Every scan of the view draws one number, and a query that reads `secret` fails.
SETUP = """
CREATE SEQUENCE scans;
CREATE TABLE stored AS SELECT i AS customer_id, i % 3 * 20 + i % 7 AS age, i % 4 + 1 AS weight,
  CASE WHEN i % 5 > 0 THEN '$' || i * 3 END AS paid, (ARRAY['a', 'b'])[i % 2 + 1] AS plan
  FROM generate_series(1, 300) i;
CREATE VIEW people AS SELECT * FROM stored WHERE (SELECT nextval('scans')) > 0;
CREATE VIEW guarded AS SELECT *, 1 / (age - age) AS secret FROM people;
SELECT nextval('scans');
"""


@pytest.fixture(scope="module")
def warehouse():
    ibis = pytest.importorskip("ibis")
    with postgres_server("UTC") as connection:
        connection.execute(SETUP)
        yield ibis.postgres.from_connection(connection)


@pytest.fixture
def scans(warehouse):
    """Gives the number of scans since it was last asked."""
    seen = [0]

    def count():
        seen.append(warehouse.con.execute("SELECT last_value FROM scans").fetchone()[0])
        return seen[-1] - seen[-2]

    count()
    return count


@pytest.mark.parametrize(
    ("view", "options"),
    [
        ("people", {}),
        ("guarded", {"exclude": ["secret"], "outcomes": ["plan"]}),
        ("guarded", {"columns": ["age", "paid"], "sample_weight": "weight"}),
        ("guarded", {"column_weights": {"secret": 0}}),
    ],
)
def test_one_query_serves_a_tree_and_one_each_later_table(warehouse, scans, view, options):
    table = warehouse.table(view)
    tree = explain_cluster(table).segment(3, effort="fast", **options)
    assert scans() == 1
    assert "unreadable" not in str(tree.skipped)
    edited = tree.prune_to(2).split(tree.prune_to(2).nodes.index[-1])
    for shown in (tree, edited):
        shown.profile(), shown.report(), shown.widget().selected_rows, shown.assign(table)
    assert scans() == 0
    later = table.filter(table.age > 3)
    for call in (tree.drift, tree.refit, pickle.loads(pickle.dumps(tree)).with_data):
        result = call(later)
        getattr(result, "report", result.__str__)()
        assert scans() == 1, call


def test_other_calls_query_once_and_agree_with_pandas(warehouse, scans, monkeypatch):
    monkeypatch.setattr(lazy, "MOST_ROWS", 70)
    monkeypatch.setattr("pandas_explain.table.sources.ibis.BATCH_ROWS", 64)
    table, df = warehouse.table("guarded"), warehouse.table("stored").to_pandas()
    options = {"columns": ["age", "weight"], "effort": "fast"}
    calls = [
        lambda accessor: accessor.explain("plan", **options),
        lambda accessor: accessor.sweep([2, 3], **options)[3],
        lambda accessor: accessor.from_rules({"A": "plan = a"}, columns=["age"]),
    ]
    for call in calls:
        assert str(call(explain_cluster(table))) == str(call(explain_cluster(df)))
        assert scans() == 1


def test_a_refit_with_other_columns_queries_once(warehouse, scans):
    table = warehouse.table("guarded")
    tree = fit(table, columns=["age", "weight"])
    scans()
    assert tree.refit(table, columns=["age", "plan"]).columns == ["age", "plan"]
    assert scans() == 1


def test_a_column_that_was_left_out_is_fetched_when_asked_for(warehouse, scans):
    tree = fit(warehouse.table("guarded"), columns=["paid"], clean=True)
    assert not any("empty row" in note for note in tree.notes)
    tree.profile(["age"]), tree.profile(["age"]), tree.profile()
    assert scans() == 2


def test_the_copy_is_private_and_goes_with_its_last_user(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    batches = [pa.record_batch({"x": [at], "y": [str(at)]}) for at in range(3)]
    copy = LocalCopy(["x", "y"], batches)
    pairs = zip(copy.batches(["y"]), copy.batches(["x"]), strict=True)
    assert [(y[0][0].as_py(), x[0][0].as_py()) for y, x in pairs] == [("0", 0), ("1", 1), ("2", 2)]
    file = copy._file
    if os.name == "posix":
        assert stat.S_IMODE(os.fstat(file.fileno()).st_mode) == 0o600
    del copy, pairs
    gc.collect()
    assert file.closed
    assert list(tmp_path.iterdir()) == []
