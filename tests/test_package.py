import ast
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import pandas_explain
from pandas_explain import core

PACKAGE = Path(pandas_explain.__file__).parent
# Each part may import those before it.
LAYERS = [
    *("messages", "core", "table", "model", "cutting", "fitting", "editing", "written", "axes"),
    *("summary", "analysis", "monitoring", "export", "widget", "drift", "cluster_tree", "sweep"),
    *("accessor", "estimator", "dask", "polars", "__init__"),
]


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_import_loads_nothing_heavy():
    code = "import sys, pandas; old = set(sys.modules); import pandas_explain; "
    code += "print(*sorted(set(sys.modules) - old))"
    new = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert new.stdout.split() == ["pandas_explain", "pandas_explain.accessor"]


def test_public_names_are_the_promised_ones():
    promised = """ClusterTree Drift ExplainableClustering Rule Sweep TreeWidget core explain_cluster
        load"""
    assert public(pandas_explain) == set(promised.split())
    assert all(getattr(pandas_explain, name) for name in pandas_explain.__all__)
    assert public(pd.DataFrame().explain_cluster) == {
        "fit",
        "segment",
        "explain",
        "from_rules",
        "sweep",
        "rollup",
    }
    assert public(pandas_explain.Rule) == {"mask"}
    members = """labels predict rules names centers columns skipped cost reference_cost price
        agreement nodes summary profile importance why stability prune prune_to split
        set_threshold rename to_text to_markdown to_sql to_networkx to_html plot save with_data
        widget plain_rules notes suggest_names compare merge distance assign report drift refit
        to_excel with_wording refine"""
    assert public(pandas_explain.ClusterTree) == set(members.split())
    assert set(core.__all__) == {
        *("random_tree", "TerminalEmbedding", "kmeans_lower_bound", "kmedians_l2_lower_bound")
    }


def imported_modules(path):
    package = path.relative_to(PACKAGE.parent).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else ()
            base = [*start, *(node.module.split(".") if node.module else [])]
            yield from ([*base, alias.name] for alias in node.names)


def test_imports_run_one_way():
    upward = []
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for module in imported_modules(path):
            ours = module[0] == "pandas_explain" and len(module) > 1
            if ours and LAYERS.index(module[1]) > LAYERS.index(layer):
                upward.append((path.name, module))
            if layer == "core" and module[0] == "pandas":
                upward.append((path.name, module))
    assert upward == []


@pytest.mark.parametrize(("name", "call"), [("rules", "tree.rules"), ("to_sql", "tree.to_sql(")])
def test_accessor_points_to_the_tree(name, call):
    with pytest.raises(AttributeError) as raised:
        getattr(pd.DataFrame({"a": [1]}).explain_cluster, name)
    assert "df.explain_cluster.fit(" in str(raised.value)
    assert call in str(raised.value)
