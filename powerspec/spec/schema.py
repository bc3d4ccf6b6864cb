"""Gives a document's texts their types by the JSON Schema, validates it, and words what is wrong."""

import json
import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from powerspec import limits
from powerspec.errors import Place, Problem, closest, did_you_mean, listing, shorten
from powerspec.resources import resource
from powerspec.spec.document import Node
from powerspec.spec.hints import hint_for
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
    root: Node | None = None

    def place(self, path: Path, key: bool = False) -> Place:
        places = self.key_places if key else self.places
        return places[path] if path in places else self.place(path[:-1], key=bool(path[:-1]))


def check(node: Node, problems: list[Problem]) -> Document:
    from jsonschema import Draft7Validator

    document = Document(root=node)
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
            message, meant = _unknown_key(name, item, known, path, document)
            problems.append(key.place.problem(message))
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
        hint = hint_for(word, under=str(path[-1])) or did_you_mean(
            word, schema["enum"], f"Use {listing(schema['enum'])}."
        )
        problems.append(place.problem(f"`{shorten(text)}` is not a choice for `{path[-1]}`. {hint}"))
        return Broken()
    return text


def _printable(text: str) -> str:
    """YAML escapes can spell control characters, which no terminal, page or workbook should receive."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def _child(node: Node | None, *path: str | int) -> Node | None:
    for name in path:
        pairs: Any = node.value if node and node.is_mapping else ()
        node = next((value for key, value in pairs if str(key.value).lower() == str(name).lower()), None)
    return node


def _is_in_an_expression(name: str, node: Node | None) -> bool:
    if node is None or not isinstance(node.value, list):
        return bool(node and isinstance(node.value, str) and name in re.findall(r"[\w.]+", node.value))
    items: Any = node.value
    if node.is_mapping:
        items = [value for key, value in items if key.value not in ("title", "outcome", "rationale", "label")]
    return any(_is_in_an_expression(name, item) for item in items)


def _unknown_key(name: str, item: Node, known: Schema, path: Path, document: Document) -> tuple[str, str]:
    """The message, and the key that a slip of the pen stands for."""
    start = f"`{shorten(name)}` is not a key " + (f"of `{path[-1]}`." if path else "at the top level.")
    own = _child(document.root, *path[:2], "design") if path[:1] == ("calculations",) else None
    kind = _child(own or _child(document.root, "design"), "kind")
    value = shorten(item.value) if isinstance(item.value, str) else ""
    in_design = "design" in path or not path or (path[0] == "calculations" and len(path) == 2)
    hint = hint_for(name, value, str(kind.value).lower() if kind else "parallel") if in_design else ""
    meant = closest(name, known) or ""
    if hint and not (meant and path[-1:] in (("cluster",), ("pilot",))) and not (kind and name in keys_of("design")):
        return f"{start} {hint}", ""
    homes = {"under `design`": ("design",), "at the top level": (), "in a group": ("design", "groups", "*")}
    for words, home in homes.items():
        if name.lower() in keys_of(*home) and name.lower() != "powerspec":
            return f"{start} It belongs {words}.", ""
    if meant:
        return f"{start} Did you mean `{meant}`?", meant
    if re.fullmatch(r"\w+:\S+", name):
        return f"{start} Put a space after the colon.", ""
    if not path and _is_in_an_expression(name, document.root):
        return f"{start} A name of your own goes under `parameters`.", ""
    return f"{start} {'Its' if path else 'The'} keys are {listing(known, 'and')}.", ""


def _wording(error: Any, path: Path) -> str:
    name = next((f"`{key}`" for key in reversed(path) if isinstance(key, str)), "The spec")
    schema, found, rule = _resolved(error.schema), error.instance, error.validator
    if rule == "required":
        return f"{name} needs {listing([key for key in error.validator_value if key not in found], 'and')}."
    if found is None:
        return f"{name} has no value. Give it one, or remove the line."
    if rule == "type" and isinstance(found, list) and is_numeric(schema) and isinstance(path[-1], str):
        return _list_for_number(found, path)
    if rule == "type" and path[-2:-1] == ("groups",) and isinstance(found, str):
        value = shorten(found)
        return f"A group holds keys, not `{value}`. Say what it is, as in `{path[-1]}: {{mean: {value}}}`."
    if rule == "type":
        types = [_TYPES[t] for t in _types(schema) if t != "null" and not (t == "string" and is_numeric(schema))]
        wanted = listing(schema["enum"]) if "enum" in schema else " or ".join(types)
        shown = f"`{shorten(found)}`" if isinstance(found, str) else "a list" if isinstance(found, list) else "keys"
        return f"{'Each item of ' * isinstance(path[-1], int)}{name} must be {wanted}, not {shown}."
    if rule == "enum":
        return f"{name} must be {listing(schema['enum'])}."
    if rule in ("minimum", "maximum"):
        return f"{name} must be at {'least' if rule == 'minimum' else 'most'} {error.validator_value:,}."
    if rule in ("maxItems", "maxProperties") and error.validator_value > 2:
        return limits.past(f"entries in {name}", len(found), error.validator_value, "Use fewer.")
    if rule in ("minItems", "minProperties", "maxItems", "maxProperties"):
        count, bound = error.validator_value, "at least" if rule.startswith("min") else "at most"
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
