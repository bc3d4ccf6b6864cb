"""Any input gives a result or a SpecError."""

import tempfile
from contextlib import suppress
from copy import deepcopy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import powerspec
from powerspec.kinds import KINDS
from powerspec.spec.expressions import ExpressionError, parse
from powerspec.spec.schema import keys_of
from powerspec.spec.tables import read_table
from tests.catalogue import COMBINATIONS, kind_of
from tests.conftest import SPEC


def joined(pieces, most):
    return st.lists(st.one_of(st.sampled_from(pieces), st.text(max_size=2)), max_size=most).map("".join)


YAML = [
    *":-[]{},#&*!|>'\"%?\n\t \\",
    ": ",
    "\n  ",
    "- ",
    "&a ",
    "*a",
    "<<: ",
    "---\n",
    "1",
    "0,5",
    "grid",
    "sd",
    "n",
    "~",
]
TOKENS = [
    *"+-*/^()<>&|!,%. '\"",
    "==",
    "not ",
    " and ",
    "x",
    "1",
    "0",
    "1e308",
    "log(",
    "cond(",
    "min(",
    "round(",
    "pi",
]
CELLS = [*',;\t\n"| .%-', "\r\n", "1", "2,5", "1.250", "e", "sd", "NA", "sep=", "1e999"]
SECTIONS = [
    (),
    ("design",),
    ("design", "groups", "*"),
    ("design", "cluster"),
    ("design", "pilot"),
    ("interim",),
    ("simulate",),
]
KEYS = sorted(
    {key for path in SECTIONS for key in keys_of(*path)} - {"runs"}
    | {"a", "a.n", "b.mean", "from", "to", "step", "x", "y"}
)
CHOICES = sorted({str(x) for path in SECTIONS for schema in keys_of(*path).values() for x in schema.get("enum", ())})
SCALARS = st.sampled_from([None, True, "", 0, 1, -1, 2, 0.5, 30, 1e-300, 1e300, "1/0", "n/2", "2:1"]) | st.sampled_from(
    KEYS + CHOICES
)
VALUES = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=3),
    max_leaves=4,
)


def gives_a_result_or_a_message(spec):
    try:
        assert powerspec.run(spec).calculations
    except powerspec.SpecError as error:
        assert error.errors and all(problem.message for problem in error.errors)


@given(
    st.lists(st.tuples(st.integers(0, len(SPEC)), st.integers(0, 6), joined(YAML, 5)), max_size=4),
    st.binary(max_size=2),
)
def test_damaged_yaml(edits, tail):
    text = SPEC
    for start, length, new in edits:
        text = text[:start] + new + text[start + length :]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.yaml").write_bytes(text.encode() + tail)
        gives_a_result_or_a_message(Path(folder, "a.yaml"))


def mappings_in(value):
    return (
        [value, *(inner for item in value.values() for inner in mappings_in(item))] if isinstance(value, dict) else []
    )


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=settings().max_examples // 2)
@given(st.data())
def test_any_value_under_any_key(kind, data):
    names = [name for name, spec in COMBINATIONS.items() if kind_of(spec) == kind]
    spec = deepcopy(COMBINATIONS[data.draw(st.sampled_from(names))])
    for _ in range(data.draw(st.integers(1, 3))):
        mapping = data.draw(st.sampled_from(mappings_in(spec)))
        key = data.draw(st.sampled_from([*mapping] or KEYS) | st.sampled_from(KEYS))
        if key in mapping and data.draw(st.booleans()):
            del mapping[key]
        else:
            mapping[key] = data.draw(SCALARS | VALUES)
    gives_a_result_or_a_message(spec)


@given(joined(TOKENS, 12))
def test_any_expression(text):
    with suppress(ExpressionError), np.errstate(all="ignore"):
        expression = parse(text)
        assert np.size(expression.evaluate(dict.fromkeys(expression.names | expression.text_names, np.float64(2)))) == 1


@given(
    joined(CELLS, 25).map(str.encode) | st.binary(max_size=30),
    st.sampled_from([b"", b"a,b\n1,", b"a;b\n", b"PK\x03\x04"]),
)
def test_any_data_file(content, start):
    with tempfile.TemporaryDirectory() as folder, suppress(powerspec.SpecError):
        Path(folder, "a.csv").write_bytes(start + content)
        table = read_table(Path(folder, "a.csv"))
        assert all(len(table.numbers(column)) == len(table.rows) for column in range(len(table.header)))
