"""A lock made under another NumPy passes, and a real change still fails."""

import json

import numpy as np
import pytest

from powerspec.locks.spans import Span, span_of
from powerspec.spec.expressions import FUNCTIONS, parse
from tests.cli.test_locks import LOCK, edit_lock
from tests.conftest import SPEC

POWER = SPEC.replace("power: 0.9", "n: 50").replace("solve: n", "solve: power")
CENTRED = POWER + "grid: {effect: {from: -50, to: 50, step: 0.05}}\nderive: {gain: 1e6*effect}\n"
SIMULATED = "simulate: {seed: 1, runs: 2000, rows: all}\n"
DERIVED = """derive:
  pct_power: 100*simulated_power
  gap: 100*(simulated_power - achieved_power)
  cost: 1e6*gap^2 + control.sd
  inverse: 1/gap
  root: sqrt(gap)
  above: gap > 0
  prize: cond(above & status == "ok", 1000, 5)
  enough: simulated_power > 0.5
  noise: 1e4*simulated_se
"""
RANKS = SPEC.replace("15", "45") + "test: mann_whitney\nsimulate: {seed: 1, runs: 1000}\n"
CHAIN = (
    SPEC
    + """calculations:
  last: {n: next.n, solve: power, derive: {extra: next.n - 86}}
  next: {alpha: 0.05^2/first.simulated_alpha, derive: {gap: 1000*(first.simulated_power - 0.9)}}
  first: {simulate: {seed: 1, runs: 2000}}
"""
)
WHERE = POWER + SIMULATED + "grid: {effect: [5, 14.6, 14.7, 14.8, 14.9, 15, 15.1, 15.2, 15.3, 15.4, 25]}\n"
WHERE += "derive: {pct: 100*simulated_power}\nwhere: pct > 69.7\n"


def shift(values, index, by):
    values[index] += by


def cell(main, row, column, by):
    main["rows"][row][main["columns"].index(column)] += by


@pytest.mark.parametrize(
    ("change", "is_real"),
    [
        (lambda main: shift(main["grid"]["effect"]["summary"], 2, 9e-16), False),
        (lambda main: shift(main["grid"]["effect"]["summary"], 2, 1e-9), True),
        (lambda main: shift(main["summary"]["gain"], 2, 4e-9), False),
        (lambda main: shift(main["summary"]["gain"], 2, 1), True),
    ],
)
def test_the_means_of_a_grid_centred_on_zero(cli, write, change, is_real):
    cli("lock", write(CENTRED))
    edit_lock(lambda lock, main: change(main))
    cli("check", "study.yaml", status=int(is_real))
    assert ("No assumption or answer changed" in cli("diff", LOCK, "study.yaml").stdout) != is_real


def test_a_point_near_zero_is_the_same_point(cli, write):
    def change(lock, main):
        shift(main["grid"]["effect"], 1, 2e-16)
        cell(main, 1, "gain", 2e-10)

    spec = POWER + "grid: {effect: {from: -10, to: 10, points: 3}}\nderive: {gain: 1e6*effect}\n"
    cli("lock", write(spec))
    edit_lock(change)
    cli("check", "study.yaml")
    assert "in the grid" in cli("diff", LOCK, write(spec.replace("30", "25"))).stdout


def test_small_values_of_one_sign_still_count(cli, write):
    cli("lock", write(SPEC + "grid: {alpha: [1e-20, 0.05]}\n"))
    assert "grid.alpha" in cli("check", write(SPEC + "grid: {alpha: [2e-20, 0.05]}\n"), status=1).stderr


def test_a_pilot_estimate_of_zero(cli, write):
    write("y,g\n0.1,a\n0.2,a\n0.6,a\n0.3,b\n0.2,b\n0.4,b\n", "pilot.csv")
    design = "  kind: influence\n  pilot: {file: pilot.csv, outcome: y, group: g, first: a, statistic: mean_difference}"
    cli("lock", write(SPEC.replace("  family: normal\n  sd: 30", design)))
    edit_lock(lambda lock, main: shift(main["inputs"], "pilot.estimate", 5e-17))
    cli("check", "study.yaml")


@pytest.fixture
def lock_elsewhere(cli, write):
    """Another seed stands in for another NumPy's streams."""

    def lock(spec, seed=2):
        cli("lock", write(spec.replace("seed: 1", f"seed: {seed}")))
        text = LOCK.read_text(encoding="utf-8").replace(f'"simulate.seed": {seed}', '"simulate.seed": 1')
        write(text.replace(f'"numpy": "{np.__version__}"', '"numpy": "1.0"'), LOCK)
        return write(spec)

    return lock


@pytest.mark.parametrize(
    "spec",
    [
        SPEC + SIMULATED + DERIVED + "grid: {sd: [20, 30, 40]}\n",
        SPEC + "simulate: {seed: 1, runs: 2000}\n" + DERIVED + "grid: {sd: [20, 30]}\n",
        RANKS + "dropout: 20%\nderive: {over: 1000*(n_total - 22)}\n",
        CHAIN,
        WHERE,
    ],
    ids=["derived", "plan alone", "size", "references", "where"],
)
def test_other_draws_pass(cli, lock_elsewhere, spec):
    for seed in range(2, 6):
        path = lock_elsewhere(spec, seed)
        cli("check", path)
    LOCK.write_text(LOCK.read_text(encoding="utf-8").replace('"1.0"', f'"{np.__version__}"'), encoding="utf-8")
    cli("check", path, status=1)


@pytest.mark.parametrize(("column", "by"), [("pct_power", -6), ("gap", 6), ("enough", -1), ("noise", 30), ("n", 1)])
def test_more_than_chance_fails(cli, lock_elsewhere, column, by):
    for change in (lambda lock, main: shift(main["plan"], column, by), lambda lock, main: cell(main, 0, column, by)):
        path = lock_elsewhere(SPEC + SIMULATED + DERIVED + "grid: {sd: [20, 30]}\n")
        edit_lock(change)
        assert f"{column} " in cli("check", path, status=1).stderr


def test_what_reads_a_simulation_must_follow_from_the_locked_value(cli, write, lock_elsewhere):
    path = lock_elsewhere(CHAIN)
    lock = json.loads(LOCK.read_text(encoding="utf-8"))
    lock["calculations"]["last"]["plan"]["power"] += 0.001
    write(json.dumps(lock), LOCK)
    assert "another answer in `last`" in cli("check", path, status=1).stderr


def test_only_a_borderline_row_may_come_or_go(cli, lock_elsewhere):
    def drop(lock, main):
        main["rows"].pop()
        main["row_count"] -= 1

    for change in (drop, lambda lock, main: cell(main, -1, "effect", 1), lambda lock, main: cell(main, -1, "se", 1)):
        path = lock_elsewhere(WHERE)
        edit_lock(change)
        assert "another answer" in cli("check", path, status=1).stderr


def test_a_large_grid_filtered_by_its_simulation(cli, lock_elsewhere):
    rows = "grid: {effect: {from: 5, to: 40, points: 1400}}\nwhere: simulated_power > 0.3\n"
    path = lock_elsewhere(POWER.replace("n: 50", "n: 20") + rows + "simulate: {seed: 1, runs: 100, rows: all}\n")
    cli("check", path)
    edit_lock(lambda lock, main: main.update(row_count=101))
    cli("check", path, status=1)


UNARY = [f"{name}(x)" for name, (arguments, _) in FUNCTIONS.items() if arguments == 1]
OTHERS = ["x^2", "x^y", "y/x", "x*y", "-x - y", "!x", "x & y", "ceil(x) == ceil(y)", "x <= y", "min(x, y, 1)"]


@pytest.mark.parametrize("text", [*UNARY, *OTHERS, "cond(log(x) > y, x, 7)"])
def test_a_span_holds_every_value_of_its_expression(text):
    rng = np.random.default_rng(1)
    spans = {name: Span.around(rng.normal(0, 2, 200), rng.exponential(1, 200)) for name in "xy"}
    with np.errstate(all="ignore"):
        span = span_of(parse(text).tree, spans.get, None)
        values = parse(text).evaluate({name: rng.uniform(s.low, s.high, (50, 200)) for name, s in spans.items()})
    assert np.where(np.isnan(values), span.may_be_blank, (span.low <= values) & (values <= span.high)).all()
    assert np.isfinite(span.high - span.low).any()
