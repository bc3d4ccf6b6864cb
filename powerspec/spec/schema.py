"""Gives a document's texts their types by the JSON Schema, validates it, and words what is wrong."""

import json
import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from powerspec.errors import Place, Problem, closest, did_you_mean, listing, shorten
from powerspec.resources import resource
from powerspec.spec.document import Node
from powerspec.spec.text import PLAIN_SIGNS

Path = tuple[str | int, ...]
Schema = dict[str, Any]

_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_TYPES = {
    "object": "keys and values",
    "array": "a list such as [1, 2]",
    "string": "text",
    "number": "a number",
    "integer": "a whole number",
    "boolean": "`true` or `false`",
}
# What people call these keys elsewhere.
_OTHER_NAMES = {
    **dict.fromkeys(("sig_level", "sig.level", "significance"), "alpha"),
    **dict.fromkeys(("sigma", "stddev", "std"), "sd"),
    **dict.fromkeys(("proportion", "risk", "rate", "p"), "mean"),
    **dict.fromkeys(("attrition", "loss"), "dropout"),
    "ratio": "allocation",
    "arms": "groups",
    "tails": "sides",
    "nunit": "n",
    "tdf": "df",
}


class Broken(str):
    """Stands for a value that has been reported as wrong, so that it causes no second message."""


@cache
def load_schema(name: str = "spec") -> Schema:
    return json.loads((resource("schemas") / f"{name}.schema.json").read_text(encoding="utf-8"))


def _resolved(schema: Schema) -> Schema:
    while "$ref" in schema:
        target: Any = load_schema()
        for part in schema["$ref"].split("/")[1:]:
            target = target[part]
        schema = target | {key: value for key, value in schema.items() if key != "$ref"}
    return schema


def keys_of(*path: str) -> dict[str, Schema]:
    """The keys allowed at a path, where `*` is any name."""
    schema = load_schema()
    for key in path:
        schema = _resolved(schema["additionalProperties"] if key == "*" else schema["properties"][key])
    return properties(schema)


def properties(schema: Schema) -> dict[str, Schema]:
    return {key: _resolved(value) for key, value in schema.get("properties", {}).items()}


def is_numeric(schema: Schema) -> bool:
    return {"number", "string"} <= set(_types(schema))


def _types(schema: Schema) -> list[str]:
    types = schema.get("type", [])
    return [types] if isinstance(types, str) else types


@dataclass
class Document:
    """Plain data in the schema's spelling. Numeric inputs are still text, as typed."""

    data: Any = None
    places: dict[Path, Place] = field(default_factory=dict)
    key_places: dict[Path, Place] = field(default_factory=dict)

    def place(self, path: Path, key: bool = False) -> Place:
        places = self.key_places if key else self.places
        return places[path] if path in places else self.place(path[:-1], key=bool(path[:-1]))


def check(node: Node, problems: list[Problem]) -> Document:
    from jsonschema import Draft7Validator

    document = Document()
    arrays: dict[Path, np.ndarray] = {}
    document.data = _typed(node, load_schema(), (), document, problems, arrays)
    errors = sorted(Draft7Validator(load_schema()).iter_errors(document.data), key=lambda e: -len(e.absolute_path))
    reported: set[Path] = set()
    for error in errors:
        path = tuple(error.absolute_path)
        if path in reported or isinstance(error.instance, Broken):
            continue
        reported.add(path)
        blank = error.instance is None or isinstance(error.instance, dict)
        problems.append(document.place(path, key=blank and bool(path)).problem(_wording(error, path)))
        if path:
            _replace(document.data, path, Broken())
    for path, array in arrays.items():
        if not any(path[:length] in reported for length in range(1, len(path) + 1)):
            _replace(document.data, path, array if path[-2:-1] == ("grid",) else [repr(x) for x in array.tolist()])
    return document


def _replace(data: Any, path: Path, value: Any) -> None:
    for key in path[:-1]:
        data = data[key]
    data[path[-1]] = value


def _typed(
    node: Node, schema: Schema, path: Path, document: Document, problems: list[Problem], arrays: dict[Path, np.ndarray]
) -> Any:
    schema, value = _resolved(schema), node.value
    document.places[path] = node.place
    if isinstance(value, np.ndarray):
        arrays[path] = value
        return [repr(x) for x in value[:3].tolist()]
    if value is None:
        return None
    if isinstance(value, str):
        return _scalar(_printable(value), schema, node.place, path, problems)
    items: Any = value
    if not node.is_mapping:
        each = schema.get("items", {})
        return [_typed(item, each, (*path, i), document, problems, arrays) for i, item in enumerate(items)]
    known, others = schema.get("properties", {}), schema.get("additionalProperties", {})
    written = {str(key.value).strip().lower() for key, _ in items}
    mapping: dict[str, Any] = {}
    for key, item in items:
        if not isinstance(key.value, str) or not key.value.strip():
            problems.append(key.place.problem("A key must be a name. Put text that starts with `{` or `[` in quotes."))
            continue
        name = _printable(" ".join(key.value.split()))
        if name.lower() in known:
            name = name.lower()
        elif others is False:
            meant = _OTHER_NAMES.get(name.lower(), "")
            meant = meant if meant in known else closest(name, known) or ""
            problems.append(key.place.problem(_unknown_key(name, meant, known, path)))
            if not meant or meant in written or meant in mapping:
                continue
            name = meant  # read as meant, so that it is not also reported as missing
        if name in mapping:
            first = document.key_places[(*path, name)].line
            where = f", here and on line {first}" if first else ""
            problems.append(key.place.problem(f"`{name}` is given twice{where}. Keep one."))
            continue
        document.key_places[(*path, name)] = key.place
        mapping[name] = _typed(item, known.get(name, others), (*path, name), document, problems, arrays)
    return mapping


def _scalar(text: str, schema: Schema, place: Place, path: Path, problems: list[Problem]) -> Any:
    types, plain = _types(schema), text.translate(PLAIN_SIGNS).strip()
    if "boolean" in types:
        return _BOOLEANS.get(plain.lower(), text)
    if "integer" in types:
        if re.fullmatch(r"[-+]?[0-9]{1,30}", plain):
            return int(plain)
        if re.fullmatch(r"[0-9]{1,9}(\.[0-9]*)?([eE]\+?[0-9])?", plain) and float(plain).is_integer():
            return int(float(plain))
    elif "enum" in schema:
        word = re.sub(r"[-\s]+", "_", plain.strip('"').lower())
        for choice in schema["enum"]:
            if choice.replace("_", "") == word.replace("_", ""):
                return choice
        hint = did_you_mean(word, schema["enum"], f"Use {listing(schema['enum'])}.")
        problems.append(place.problem(f"`{shorten(text)}` is not a choice for `{path[-1]}`. {hint}"))
        return Broken()
    return text


def _printable(text: str) -> str:
    """YAML escapes can spell control characters, which no terminal, page or workbook should receive."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def _unknown_key(name: str, meant: str, known: Schema, path: Path) -> str:
    start = f"`{shorten(name)}` is not a key " + (f"of `{path[-1]}`." if path else "at the top level.")
    homes = {"under `design`": ("design",), "at the top level": (), "in a group": ("design", "groups", "*")}
    for words, home in homes.items():
        if name.lower() in keys_of(*home) and name.lower() != "powerspec":
            return f"{start} It belongs {words}."
    if meant:
        return f"{start} Did you mean `{meant}`?"
    if re.fullmatch(r"\w+:\S+", name):
        return f"{start} Put a space after the colon."
    return f"{start} " + (f"Its keys are {listing(known, 'and')}." if path else "Your own names go under `parameters`.")


def _wording(error: Any, path: Path) -> str:
    name = next((f"`{key}`" for key in reversed(path) if isinstance(key, str)), "The spec")
    schema, found, rule = _resolved(error.schema), error.instance, error.validator
    if rule == "required":
        return f"{name} needs {listing([key for key in error.validator_value if key not in found], 'and')}."
    if found is None:
        return f"{name} has no value. Give it one, or remove the line."
    if rule == "type" and isinstance(found, list) and is_numeric(schema) and isinstance(path[-1], str):
        return _list_for_number(found, path)
    if rule == "type":
        types = [_TYPES[t] for t in _types(schema) if t != "null" and not (t == "string" and is_numeric(schema))]
        wanted = listing(schema["enum"]) if "enum" in schema else " or ".join(types)
        shown = f"`{shorten(found)}`" if isinstance(found, str) else "a list" if isinstance(found, list) else "keys"
        return f"{'Each item of ' * isinstance(path[-1], int)}{name} must be {wanted}, not {shown}."
    if rule == "enum":
        return f"{name} must be {listing(schema['enum'])}."
    if rule in ("minimum", "maximum"):
        return f"{name} must be at {'least' if rule == 'minimum' else 'most'} {error.validator_value:,}."
    if rule in ("minItems", "minProperties", "maxItems", "maxProperties"):
        count = error.validator_value
        bound = "at least" if rule.startswith("min") else "at most (its limit)"
        return f"{name} must have {bound} {count} {'entry' if count == 1 else 'entries'}."
    return f"{name} is not valid here. {schema.get('description', '')}"


def _list_for_number(found: list[Any], path: Path) -> str:
    keys = [str(key) for key in (path[2:] if path[0] == "calculations" else path)]
    if keys[0] == "scenarios":
        keys = keys[-1:]
    name = ".".join(key for key in keys if key not in ("design", "groups", "parameters"))
    values = shorten(", ".join(map(str, found)))
    fix = f"To compare several values, write `grid: {{{name}: [{values}]}}`."
    if name == "allocation":
        fix = "Write a ratio such as 2:1."
    return f"`{name}` takes one value, not a list. {fix}"
