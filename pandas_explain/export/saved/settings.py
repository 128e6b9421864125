"""The arguments of the fit and of `with_wording`, to JSON and back."""

import math
from collections.abc import Hashable, Mapping

from ...core.objectives import OBJECTIVES
from ...fitting.effort import EFFORTS
from ...fitting.options import METHODS, MOST_CLUSTERS, SCALES
from ...model.settings import EXPLAIN, Settings
from ...model.tree import Label
from ...model.wording import Wording
from .column_names import name_from, name_json
from .fields import Field, Json, plain_json

_LABEL_TAGS = {"interval", "period", "timestamp", "date", "timedelta", "decimal"}


def settings_json(settings: Settings) -> Json:
    return {
        "k": settings.k,
        "objective": settings.objective,
        "method": settings.method,
        "scale": settings.scale,
        "column_weights": [
            {"column": name_json(name), "factor": factor}
            for name, factor in settings.column_weights
        ],
        "max_leaves": settings.max_leaves,
        "max_depth": plain_json(settings.max_depth),
        "min_cluster_size": settings.min_cluster_size,
        "effort": settings.effort,
        "random_state": plain_json(settings.seed),
        "weight_column": name_json(settings.weight_column),
        "label_column": name_json(settings.label_column),
        "given_labels": list(map(name_json, settings.given_labels)),
        "clean": settings.clean,
        "suggests_names": settings.suggests_names,
        "from_rules": settings.from_rules,
    }


def settings_from(field: Field) -> Settings:
    settings = Settings(
        k=field["k"].count(1),
        objective=field["objective"].choice(tuple(OBJECTIVES)),
        method=field["method"].choice((*METHODS, EXPLAIN)),
        scale=field["scale"].choice(SCALES),
        column_weights=tuple(
            (name_from(item["column"]), item["factor"].figure())
            for item in field.get("column_weights", []).items()
        ),
        max_leaves=field["max_leaves"].optional(lambda leaves: leaves.count(1)),
        max_depth=field["max_depth"].optional(lambda depth: depth.count(most=math.inf)),
        min_cluster_size=field["min_cluster_size"].optional(_size),
        effort=field["effort"].choice(tuple(EFFORTS)),
        seed=field["random_state"].count(most=math.inf),
        weight_column=name_from(field["weight_column"]),
        label_column=name_from(field["label_column"]),
        given_labels=tuple(map(label_from, field["given_labels"].items(most=MOST_CLUSTERS))),
        clean=field.get("clean", False).flag(),
        suggests_names=field.get("suggests_names", False).flag(),
        from_rules=field.get("from_rules", False).flag(),
    )
    if len(set(settings.given_labels)) < len(settings.given_labels):
        raise field["given_labels"].error("repeats a label")
    if len(settings.given_labels) != (settings.k if settings.method == EXPLAIN else 0):
        raise field["given_labels"].not_a(f'k labels if the method is "{EXPLAIN}", or else empty')
    if settings.label_column is not None and settings.method != EXPLAIN:
        raise field["label_column"].not_a(f'null unless the method is "{EXPLAIN}"')
    return settings


def wording_json(wording: Wording) -> Json:
    def listed(texts: Mapping[Hashable, str]) -> list[Json]:
        return [{"column": name_json(name), "text": text} for name, text in texts.items()]

    return {
        "rows": wording.rows,
        "columns": listed(wording.columns),
        "units": listed(wording.units),
    }


def wording_from(field: Field) -> Wording:
    def words(field: Field) -> str:
        if not field.text().strip():
            raise field.not_a("text that is not blank")
        return field.text()

    def texts(key: str) -> dict[Hashable, str]:
        return {name_from(item["column"]): words(item["text"]) for item in field[key].items()}

    return Wording(words(field["rows"]), texts("columns"), texts("units"))


def label_from(field: Field) -> Label:
    """A label given to `explain`: a plain value, or one tagged as a column's name is."""
    tagged = isinstance(field.plain(), dict) and field.value.keys() & _LABEL_TAGS
    return name_from(field) if tagged else field.level()


def _size(field: Field) -> int | float:
    return (
        field.positive() if isinstance(field.value, float) and field.value <= 1 else field.count(1)
    )
