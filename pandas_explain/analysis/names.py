"""Short, distinct and true names for clusters."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ..model.model import Model, default_name
from ..model.tree import Label
from .traits import Trait, traits

_USUAL_TRAITS, _MOST_TRAITS = 2, 3
# Beyond this many letters, one trait that tells a cluster apart is better than two.
_SHORT = 48
# In standard deviations from all rows.
_WORTH_A_WORD = 0.5


def suggest_names(model: Model) -> dict[Label, str]:
    found = traits(model)
    words = {label: {trait.words for trait in candidates} for label, candidates in found.items()}
    attempts = {
        label: list(_ever_longer(candidates, [words[other] for other in found if other != label]))
        or ["All rows" if len(found) == 1 else default_name(label)]
        for label, candidates in found.items()
    }
    for _ in range(max(map(len, attempts.values()))):
        taken = Counter(options[0] for options in attempts.values())
        attempts = {
            label: options[1:] if taken[options[0]] > 1 and len(options) > 1 else options
            for label, options in attempts.items()
        }
    return _distinct({label: attempts[label][0] for label in model.names}, {})


def with_suggested_names(model: Model) -> Model:
    """If the tree names its own clusters, name anew those that the user has not."""
    if not model.settings.suggests_names:
        return model
    kept = {label: model.names[label] for label in model.named}
    return replace(model, names=_distinct(suggest_names(model), kept))


def _distinguishing(candidates: Sequence[Trait], others: Sequence[set[str]]) -> list[Trait]:
    """The first trait, then each time the one that the fewest other clusters still share."""
    chosen = [trait for trait in candidates if trait.strength >= _WORTH_A_WORD][:1] or list(
        candidates[:1]
    )
    while len(chosen) < _MOST_TRAITS:
        named = {trait.column.name for trait in chosen}
        rivals = [words for words in others if all(had.words in words for had in chosen)]
        left = [trait for trait in candidates if trait.column.name not in named]
        shared = {trait: sum(trait.words in words for words in rivals) for trait in left}
        left = [trait for trait in left if shared[trait] < len(rivals)] if rivals else left
        if not rivals:
            # The name is distinct already, so another trait must be strong and brief.
            strong = [trait for trait in left if trait.strength >= _WORTH_A_WORD]
            brief = [trait for trait in strong if len(_joined([*chosen, trait])) <= _SHORT]
            left = brief if len(chosen) < _USUAL_TRAITS else []
        if not left:
            break
        chosen.append(min(left, key=lambda trait: (not trait.in_rule, shared[trait])))
    return chosen


def _ever_longer(candidates: Sequence[Trait], others: Sequence[set[str]]) -> Iterator[str]:
    """Names to try in turn, until one is distinct."""
    chosen = _distinguishing(candidates, others)
    if chosen:
        yield _joined(chosen)
        yield _joined([trait._replace(words=trait.exact) for trait in chosen])
        ruled = [trait._replace(words=trait.exact) for trait in candidates if trait.in_rule]
        yield _joined(ruled[:_MOST_TRAITS] or chosen)


def _joined(chosen: Sequence[Trait]) -> str:
    text = ", ".join(trait.words for trait in chosen)
    # The user's own words keep their case.
    ours = text.startswith(("low ", "mid ", "high ", "early ", "late ", "no ", "mostly "))
    return text[0].upper() + text[1:] if ours else text


def _distinct(names: Mapping[Label, str], kept: Mapping[Label, str]) -> dict[Label, str]:
    taken = Counter((dict(names) | dict(kept)).values())
    return {
        label: kept.get(label) or (name if taken[name] == 1 else f"{name} ({label})")
        for label, name in names.items()
    }
