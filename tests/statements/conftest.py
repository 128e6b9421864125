import os
import warnings

import pytest

from tests.statements.chains import chain
from tests.statements.figures import Truth

# For a longer hunt: STATEMENT_SEEDS=300 pytest tests/statements
SEEDS = range(int(os.environ.get("STATEMENT_SEEDS", 12)))


@pytest.fixture(scope="session", params=SEEDS)
def case(request):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return chain(request.param)


@pytest.fixture(scope="session")
def truth(case):
    return Truth(case.values, case.tree.labels, case.tree.names, case.weighted)
