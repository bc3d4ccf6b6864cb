"""Advice on a word that a kind does not take. The words and the advice are data, in the schema's parts."""

import re
from collections.abc import Iterable

from powerspec.errors import listing
from powerspec.spec import parts
from powerspec.spec.bundle import calculation_schema, keys_at, types_of
from powerspec.spec.parts import Hint, Schema
from powerspec.spec.schema import keys_of

_GROUP = ("design", "groups", "*")
_HOMES = {"under `design`": ("design",), "at the top level": (), "in a group": _GROUP}


def _plain(word: str) -> str:
    return re.sub(r"[-_. ]", "", word.casefold())


def _keys(kind: str, paths: Iterable[tuple[str, ...]] = _HOMES.values()) -> dict[str, Schema]:
    return {key: schema for path in paths for key, schema in keys_at(calculation_schema(kind), *path).items()}


def _offers(kind: str, need: str) -> bool:
    key, _, choice = need.partition(": ")
    keys = _keys(kind)
    return key in keys and (not choice or choice in keys[key].get("enum", ()))


def hint_for(word: str, value: str = "", kind: str = "", under: str = "") -> str:
    """The advice for a key, or with `under` for a value of that key. The kind's own advice replaces any other."""
    kind = kind or parts.default_kind()

    def advice(hints: Iterable[Hint]) -> list[str]:
        return [
            hint.advice.replace("<value>", value or hint.example)
            for hint in hints
            if hint.under == under
            and _plain(word) in map(_plain, hint.words)
            and all(_offers(kind, need) for need in hint.needs)
        ]

    if own := advice(parts.kinds()[kind].hints):
        return own[0]
    shared = advice(hint for part in parts.shared_parts(kind) for hint in part.hints)
    signposts = advice(hint for name, other in parts.kinds().items() if name != kind for hint in other.signposts)
    if shared or signposts:
        return " ".join([*shared[:1], *signposts])
    for name, layer in parts.layers().items():
        if name not in parts.kinds()[kind].layers and advice(layer.hints):
            return f"It goes with {layer.called}, which `kind: {kind}` does not take."
    return ""


def where_it_belongs(key: str, kind: str) -> str:
    """Where one of the kind's own keys is written; empty for any other word."""
    for words, path in _HOMES.items():
        if key in _keys(kind, [path]):
            return f"It belongs {words}."
    return "It belongs at the top level." if key in parts.core().file and key != "powerspec" else ""


def _takers(name: str) -> list[str]:
    """The kinds that have the key behind a name: `sd`, `cluster.icc` or `control.mean`."""
    first, last = name.partition(".")[0], name.rpartition(".")[2]
    section = (keys_of() | keys_of("design")).get(first, {})
    if first == name or "object" in types_of(section):
        return [kind for kind in parts.kinds() if first in _keys(kind)]
    return [kind for kind in parts.kinds() if last in _keys(kind, [_GROUP])]


def whose_key(name: str, kind: str) -> str:
    """Names the kinds that take a key which this one does not; empty for any other word."""
    takers = _takers(name)
    if not takers or kind in takers:
        return ""
    return f"It belongs to {listing(f'kind: {taker}' for taker in takers)}."


def why_unused(name: str, value: str, kind: str) -> str:
    """The advice for a name that the model did not take, in whole sentences. Empty if there is none."""
    first, last = name.partition(".")[0], name.rpartition(".")[2]
    own_parts = [*parts.shared_parts(kind), parts.kinds()[kind]]
    for key in (last, first):
        if needs := [part.goes_with[key] for part in own_parts if key in part.goes_with]:
            return f"It goes with {', or '.join(needs)}. Add that, or remove it."
    if kind in _takers(name):
        return ""
    return f"{whose_key(name, kind)} {hint_for(last, value, kind)}".strip()
