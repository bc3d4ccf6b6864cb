"""The one self-contained schema for editors, in which a design's `kind` selects the keys and choices on offer."""

import json

from powerspec.spec import parts
from powerspec.spec.bundle import calculation_schema, file_schema, properties, schema_of_any, with_keys
from powerspec.spec.parts import Schema

_WIDTH = 120
_HAS_DESIGN = {"type": "object", "required": ["design"]}


def editor_schema() -> Schema:
    kinds = parts.kinds()
    definitions: Schema = {}
    any_kind = file_schema(schema_of_any(tuple(kinds)))
    kind_key = properties(properties(any_kind)["design"])["kind"]
    definitions["kind"] = kind_key | {"enumDescriptions": [kind.description for kind in kinds.values()]}
    # These offer the kinds while none is chosen, and refuse one that does not exist.
    design = {"description": "How the data arise.", "type": "object", "properties": {"kind": _ref("kind")}}
    definitions["calculation"] = {
        "properties": {"design": design},
        "allOf": [{"if": _is_of(kind), "then": _ref(f"{kind}.calculation")} for kind in kinds],
    }
    for kind in kinds:
        own = _explained(kind)
        definitions[f"{kind}.calculation"] = _by_reference(own, kind, definitions)
        definitions[f"{kind}.file"] = _by_reference(file_schema(own), kind, definitions)
    definitions["mixed.file"] = _by_reference(with_keys(any_kind, {"design": design}), "mixed", definitions)
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "$comment": "Written by `powerspec schema` from core.json, kinds/ and layers/. Edit those.",
        "title": "powerspec study spec, format 1",
        "description": any_kind["description"],
        "type": "object",
        "required": any_kind["required"],
        "properties": {"design": design},
        "allOf": [{"if": _is_of(kind), "then": _file_of(kind)} for kind in kinds],
        "definitions": definitions,
    }


def _ref(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _is_of(kind: str) -> Schema:
    design: Schema = {"properties": {"kind": {"const": kind}}}
    if kind == parts.default_kind():
        return {"properties": {"design": design}}
    return {"required": ["design"], "properties": {"design": design | {"type": "object", "required": ["kind"]}}}


def _file_of(kind: str) -> Schema:
    """A calculation with no design inherits the file's. If any has its own, the top level may serve any kind."""
    each = {"if": _HAS_DESIGN, "then": _ref("calculation"), "else": _ref(f"{kind}.calculation")}
    calculations = {"type": "object", "additionalProperties": each}
    return {
        "properties": {"design": _ref(f"{kind}.design"), "calculations": calculations},
        "if": {"properties": {"calculations": {"additionalProperties": {"not": _HAS_DESIGN}}}},
        "then": _ref(f"{kind}.file"),
        "else": _ref("mixed.file"),
    }


def _explained(kind: str) -> Schema:
    """With the descriptions that an editor shows beside each kind and test."""
    schema = calculation_schema(kind)
    keys = {"design": with_keys(properties(schema)["design"], {"kind": _ref("kind")})}
    if tests := parts.kinds()[kind].tests:
        keys["test"] = properties(schema)["test"] | {"enumDescriptions": list(tests.values())}
    return with_keys(schema, keys)


def _by_reference(schema: Schema, owner: str, definitions: Schema) -> Schema:
    """Moves the keys' schemas to the definitions, so that one that many kinds share is written once."""
    references = {}
    for key, value in properties(schema).items():
        names = [f"{owner}.{key}"] if key == "design" else [f"key.{key}", f"{owner}.{key}", f"{owner}.file.{key}"]
        name = next(name for name in names if definitions.get(name, value) == value)
        definitions[name] = value
        references[key] = _ref(name)
    return with_keys(schema, references)


def editor_text() -> str:
    return _laid_out(editor_schema()) + "\n"


def _laid_out(value: object, indent: str = "", label: str = "") -> str:
    """JSON in which whatever fits a line has one line."""
    line = indent + label + json.dumps(value, ensure_ascii=False)
    if len(line) < _WIDTH or not isinstance(value, dict | list):
        return line
    if isinstance(value, dict):
        lines = [_laid_out(item, indent + "  ", f"{json.dumps(key)}: ") for key, item in value.items()]
        opening, closing = "{", "}"
    else:
        lines = [_laid_out(item, indent + "  ") for item in value]
        opening, closing = "[", "]"
    return "\n".join([indent + label + opening, ",\n".join(lines), indent + closing])
