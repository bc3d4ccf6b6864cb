"""What the format allows: the schema that a spec is read by, its keys, and its own words."""

import json
from collections.abc import Iterator
from functools import cache

from powerspec.resources import resource
from powerspec.spec import parts
from powerspec.spec.bundle import file_schema, keys_at, properties, schema_of_any, types_of
from powerspec.spec.editor import editor_schema
from powerspec.spec.parts import Schema


@cache
def load_schema(name: str = "spec") -> Schema:
    if name == "spec":
        return editor_schema()
    return json.loads((resource("schemas") / f"{name}.schema.json").read_text(encoding="utf-8"))


def _of_every_kind() -> Schema:
    return schema_of_any(tuple(parts.kinds()))


@cache
def reading_schema(*kinds: str) -> Schema:
    """A calculation of these kinds, with their own types.

    Other kinds' keys and choices pass too, so that the model can refuse them by name, and `--set` can change the kind.
    """
    return _widened(schema_of_any(kinds), _of_every_kind())


def _widened(own: Schema, every: Schema) -> Schema:
    if own == every:
        return own
    wide = dict(own)
    if "enum" in own and "enum" in every:
        choices = [choice for choice in every["enum"] if choice not in own["enum"]]
        wide |= {"enum": own["enum"] + choices, "foreign": choices}
    if "properties" in own:
        keys = {key: _widened(schema, properties(every)[key]) for key, schema in properties(own).items()}
        foreign = {key: schema for key, schema in properties(every).items() if key not in keys}
        wide |= {"properties": keys | foreign, "foreign": list(foreign)}
    if isinstance(own.get("additionalProperties"), dict) and isinstance(every["additionalProperties"], dict):
        wide["additionalProperties"] = _widened(own["additionalProperties"], every["additionalProperties"])
    return wide


def offered(schema: Schema) -> list[str]:
    """The choices, or else the keys, that a message may offer."""
    return [word for word in schema.get("enum", properties(schema)) if word not in schema.get("foreign", ())]


@cache
def keys_of(*path: str, kind: str = "") -> dict[str, Schema]:
    """The keys that any kind allows at a path, where `*` is any name. With `kind`, its own have its types."""
    calculation = reading_schema(kind) if kind else _of_every_kind()
    if path[:2] == ("calculations", "*"):
        return keys_at(calculation, *path[2:])
    return keys_at(file_schema(calculation), *path)


def is_numeric(schema: Schema) -> bool:
    return {"number", "string"} <= set(types_of(schema))


def _numeric_keys(keys: dict[str, Schema]) -> Iterator[str]:
    for key, schema in keys.items():
        if is_numeric(schema):
            yield key
        yield from _numeric_keys(properties(schema))


@cache
def input_words() -> frozenset[str]:
    """The parts of the names of the format's own inputs."""
    keys = [*_numeric_keys(properties(_of_every_kind())), *_numeric_keys(keys_of("design", "groups", "*"))]
    return frozenset([*keys, *(word for part in parts.every_part() for word in part.words)])


@cache
def own_words() -> frozenset[str]:
    """The parts of the format's own names, which are read in any letter case."""
    return input_words() | {name for part in parts.every_part() for name in part.results}


def group_names() -> list[str]:
    """Those of every kind, since a calculation may read the groups of another."""
    return list(dict.fromkeys(name for kind in parts.kinds().values() for name in kind.group_names))
