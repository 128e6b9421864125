"""Each reading that only `clean` makes is the same on every engine."""

import pytest

from pandas_explain import explain_cluster
from tests.engines.frames import EAGER, LAZY, assigned, in_engine, numbered
from tests.export.sql_spelt_cases import READINGS, reading


@pytest.mark.parametrize("name", READINGS)
@pytest.mark.parametrize("engine", EAGER + LAZY)
def test_assign_and_fit_read_as_on_pandas(engine, name):
    case, (values, _, later) = reading(name), READINGS[name]
    frame = in_engine(engine, numbered({"x": [*values, *later]}))
    for tree in case.trees:
        assert assigned(tree, frame) == tree.predict(case.rows).tolist()
    training = in_engine(engine, numbered({"x": values}))
    fitted = explain_cluster(training).fit(1, clean=True, columns=["x"])
    assert fitted._model.space.column("x") == case.trees[0]._model.tree.columns[0]
