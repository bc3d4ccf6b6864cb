"""Simulation: draws studies in chunks, applies the decision rule, and counts."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from powerspec import limits
from powerspec.designs.interim import look_times
from powerspec.designs.model import Model
from powerspec.designs.sampling import CannotDraw, Observed, Row, Trial
from powerspec.engine.program import Scope
from powerspec.engine.workers import Workers
from powerspec.stats import Values
from powerspec.stats.distributions import upper_quantile
from powerspec.stats.links import is_ratio

_DRAWS_PER_CHUNK = 2**18
_MOST_RUNS_PER_CHUNK = 25_000
_NOT_DATA = {"alpha", "power", "dropout", "half_width", "n", "n_total"}


@dataclass(frozen=True)
class _Chunk:
    row: Row
    entropy: tuple[int, ...]
    under_null: bool
    runs: int


def rows_of(scope: Scope, indices: Values) -> list[Row]:
    """Each row's plain numbers, which are all that a sampler sees."""
    program = scope.program
    # Nothing that comes from a power formula is passed on, except the solved inputs and the interim bounds.
    formulas = program.downstream("@pivot", "@power", "@tails", "@stops", "@null_stops", *program.simulated)
    unused = {*formulas, *program.model.calculation.derive, "@where", "status", "note", "scenario"}
    names = [name for name in program.reads if name not in unused and not name.startswith(("@fixed.", "@look"))]
    columns = {name: scope.flat(name)[indices].tolist() for name in names if not isinstance(scope[name], tuple)}
    return [dict(zip(columns, map(np.float64, values), strict=True)) for values in zip(*columns.values(), strict=True)]


def _identity(model: Model, row: Row) -> int:
    """Depends on the row's own inputs alone, so that its draws do not depend on its position."""
    sizes = {f"@units.{group}" for group in model.groups}
    names = sorted(set(model.inputs) - _NOT_DATA - set(model.calculation.parameters) | sizes)
    text = ";".join(f"{name}={row[name]:.9g}" for name in names if name in row)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:16], "big")


def check_budget(model: Model, rows: Sequence[Row], runs: float) -> None:
    assert model.sampler
    costs = [model.sampler.cost(row) for row in rows]
    fix = "A study this large needs no simulation."
    limits.enforce("draws for one simulated study", max(costs, default=0), limits.DRAWS_PER_RUN, fix, "simulate")
    limits.enforce(
        "simulated draws", 2 * runs * sum(costs), limits.SIMULATED_DRAWS, "Use fewer runs or rows.", "simulate"
    )


def simulate(
    model: Model, rows: Sequence[Row], runs: int, workers: Workers, null_too: bool = True
) -> list[dict[str, float] | CannotDraw]:
    assert model.sampler
    check_budget(model, rows, runs)
    precision = model.choices["hypothesis"] == "precision"
    chunks, owners, draws = [], [], 0.0
    for number, row in enumerate(rows):
        cost, identity = model.sampler.cost(row), _identity(model, row)
        size = int(np.clip(_DRAWS_PER_CHUNK // cost, 1, _MOST_RUNS_PER_CHUNK))
        draws += cost * runs
        for under_null in (False, True) if null_too and not precision else (False,):
            for start in range(0, runs, size):
                entropy = (model.choices["simulate.seed"], identity, int(under_null), start)
                chunks.append(_Chunk(row, entropy, under_null, min(size, runs - start)))
                owners.append((number, int(under_null)))
    totals = np.zeros((len(rows), 2, 3))
    failures: dict[int, CannotDraw] = {}
    results = workers.map("Simulating", partial(_run_chunk, model), chunks, light=draws < 30_000)
    for (number, truth), counts in zip(owners, results, strict=True):
        totals[number, truth] += np.nan if isinstance(counts, CannotDraw) else counts
        if isinstance(counts, CannotDraw) and not truth:
            failures[number] = counts
    return [failures.get(number) or _columns(model, total, runs) for number, total in enumerate(totals)]


def _columns(model: Model, total: Values, runs: int) -> dict[str, float]:
    (successes, undefined, widths), null_rejections = total[0], total[1, 0]
    share = successes / runs
    if model.choices["hypothesis"] == "precision":
        width = widths / (runs - undefined)
        width = np.exp(width) if is_ratio(model.choices["@link"]) else width
        return {"simulated_half_width": width, "simulated_coverage": share, "simulated_undefined": undefined / runs}
    return {
        "simulated_power": share,
        "simulated_se": np.sqrt(share * (1 - share) / runs),
        "simulated_alpha": null_rejections / runs,
        "simulated_undefined": undefined / runs,
    }


def _run_chunk(model: Model, chunk: _Chunk) -> tuple[float, float, float] | CannotDraw:
    """(Rejections or intervals that cover, undefined statistics, the sum of half-widths)."""
    assert model.sampler
    row, rng = chunk.row, np.random.default_rng(chunk.entropy)
    contrast = row["@boundary"] if chunk.under_null else row.get("@contrast", 0.0)
    try:
        looks = model.sampler.draw(Trial(row, contrast, chunk.under_null, rng, chunk.runs, look_times(model)))
    except CannotDraw as error:
        return error
    final, hypothesis = looks[-1], model.choices["hypothesis"]
    if hypothesis == "precision":
        z, critical = final.statistic(contrast), _critical(final, row["@tail"])
        covered = (np.abs(z) if model.choices["sides"] == 2 else z) < critical
        widths = np.where(np.isnan(z), np.nan, critical * final.se)
        return covered.sum(), np.isnan(widths).sum(), np.nansum(widths)
    if hypothesis == "equivalence":
        z = np.minimum(final.statistic(row["@lower"]), -final.statistic(row["@upper"]))
        return (z >= _critical(final, row["@tail"])).sum(), np.isnan(z).sum(), 0
    return (*_decide(model, chunk, looks), 0)


def _critical(look: Observed, tail: float) -> Values:
    return upper_quantile(tail, look.df)


def _decide(model: Model, chunk: _Chunk, looks: list[Observed]) -> tuple[int, int]:
    """Go through the looks. Each bound is applied as a nominal p-value, so that it suits a t statistic too."""
    row, choices = chunk.row, model.choices
    two_sided = choices["sides"] == 2 and choices["hypothesis"] == "difference"
    counts_wrong_side = two_sided and (chunk.under_null or choices["@both_tails"])
    # The type I error must hold even if a non-binding futility bound is never obeyed.
    obeys_futility = not chunk.under_null or choices.get("interim.futility.binding", False)
    running, rejected = np.ones(chunk.runs, dtype=bool), 0
    for number, look in enumerate(looks, 1):
        z = row["@side"] * look.statistic(row["@boundary"])
        critical = _critical(look, special.ndtr(-row[f"look{number}.z"]) if model.fixed else row["@tail"])
        # A test with its own critical region reports ±∞, or 0 for no rejection.
        critical = np.maximum(critical, 1) if choices["test"] in ("exact", "anova", "kruskal_wallis") else critical
        right, wrong = z >= critical, (z <= -critical) & (choices["sides"] == 2)
        rejected += int((running & (right | (wrong & counts_wrong_side))).sum())
        undefined = int((running & np.isnan(z)).sum())
        running &= ~(right | wrong)
        if obeys_futility and f"look{number}.futility_z" in row:
            running &= ~(z <= _critical(look, special.ndtr(-row[f"look{number}.futility_z"])))
    return rejected, undefined
