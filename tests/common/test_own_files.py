"""A listed kind or layer has each of its files. Without its test file, the catalogue cannot even be imported."""

from functools import cache

import pytest
import yaml

from powerspec.kinds import KINDS, kind_named
from powerspec.layers.optional import LAYERS
from powerspec.spec import parts
from tests import pages, validation
from tests.catalogue import KIND_FILES
from tests.conftest import ROOT
from tests.specs import kind_of


@cache
def kinds_in(folder):
    specs = [yaml.safe_load(path.read_text(encoding="utf-8")) for path in (ROOT / folder).glob("*.yaml")]
    calculations = [spec | (own or {}) for spec in specs for own in spec.get("calculations", {"main": {}}).values()]
    return set(map(kind_of, calculations))


@pytest.mark.parametrize("kind", KINDS)
class TestAKind:
    @pytest.mark.parametrize("path", ["schemas/kinds/{}.json", "templates/kinds/{}.j2", "docs/designs/{}.md"])
    def test_has_its_file(self, kind, path):
        assert (ROOT / path.format(kind)).is_file()

    @pytest.mark.parametrize("folder", ["templates/starters", "specs"])
    def test_has_a_spec_in(self, kind, folder):
        assert kind in kinds_in(folder)

    def test_has_designs_of_its_own(self, kind):
        assert set(map(kind_of, KIND_FILES[kind].DESIGNS.values())) == {kind}

    def test_has_an_outside_figure(self, kind):
        cases = [case for _, cases in validation.sections_in(KIND_FILES[kind]) for case in cases]
        assert kind in {kind_of(case["spec"]) for case in cases if case["source"] and case["figures"]}

    def test_agrees_with_its_schema_part(self, kind):
        part, tests = parts.kinds()[kind], kind_named(kind).tests
        assert kind_named(kind).name == kind
        assert set(part.tests) == set(tests)
        assert set(part.layers) == {layer for test in tests.values() for layer in test.layers}


@pytest.mark.parametrize("layer", [layer.name for layer in LAYERS])
@pytest.mark.parametrize("path", ["schemas/layers/{}.json", "templates/layers/{}.j2"])
def test_a_layer_has_its_file(layer, path):
    assert (ROOT / path.format(layer)).is_file()


def test_every_schema_part_is_listed():
    assert set(parts.kinds()) == set(KINDS) and parts.default_kind() == KINDS[0]
    assert set(parts.layers()) == {layer.name for layer in LAYERS}


@pytest.mark.parametrize("page", [pages.INDEX, pages.VALIDATION], ids=lambda page: page.name)
def test_a_generated_table_leaves_nothing_out(page):
    """It may still have the rows of a kind that is gone, which .ci/run finds."""
    written = pages.written(page)
    assert [line for line in pages.wanted(page) if line not in written] == [], "Run `python -m tests.pages`."
