import re

import pytest

import powerspec
from powerspec.designs.support import FEATURES, SUPPORT
from tests.catalogue import DESIGNS, RANK_TESTS, changed, kind_of, with_feature
from tests.conftest import ROOT


def documented():
    page = (ROOT / "docs" / "designs.md").read_text(encoding="utf-8")
    header, _, *lines = re.search(r"(?m)^\| Kind \| Tests \|.*(\n\|.*)+", page)[0].splitlines()
    features = [cell.strip(" `") for cell in header.split("|")[3:-1]]
    for line in lines:
        kinds, tests, *marks = line.split("|")[1:-1]
        for kind in re.findall(r"\w+", kinds):
            for test in re.findall(r"\w+", tests):
                yield kind, test, {feature for feature, mark in zip(features, marks, strict=True) if mark.strip()}


def test_the_table_covers_every_kind_and_test():
    assert sorted((kind, test) for kind, test, _ in documented()) == sorted((k, t) for k in SUPPORT for t in SUPPORT[k])


@pytest.mark.parametrize(("kind", "test", "marked"), list(documented()))
def test_the_table_says_what_runs(kind, test, marked):
    specs = [spec for spec in (DESIGNS | RANK_TESTS).values() if kind_of(spec) == kind]
    spec = next((spec for spec in specs if spec["test"] == test), changed(specs[0], test=test))
    if kind == "influence" and test != "wald":
        spec["df"] = "n - 1"
    for feature in FEATURES:
        if feature not in marked:
            with pytest.raises(powerspec.SpecError, match="cannot be combined"):
                powerspec.run(with_feature(spec, feature))
        else:
            assert powerspec.run(with_feature(spec, feature)).calculations["main"].plan["status"] == "ok"
