"""Warnings: reasons to doubt an answer, and gaps in what a protocol must report. Their words are in a template."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

from powerspec.designs import strata
from powerspec.designs.model import Model
from powerspec.designs.spreads import spread_names
from powerspec.engine.misreadings import misreadings
from powerspec.engine.program import Program
from powerspec.engine.study import Solved
from powerspec.errors import Problem
from powerspec.resources import resource
from powerspec.stats import Values
from powerspec.stats.rounding import is_whole

# (the template's macro, the key to point at, its arguments)
_Finding = tuple[str, str, dict[str, Any]]
Columns = Mapping[str, Values]

# A Wald test on a log or logit scale needs more events than other tests before its formula holds.
_FEW_EVENTS, _FEW_EVENTS_ON_A_LINK_SCALE = 10, 30
_FEW_UNITS = 30


@cache
def _wording() -> Any:
    from jinja2 import Environment, StrictUndefined

    text = (resource("templates") / "warnings.j2").read_text(encoding="utf-8")
    return Environment(undefined=StrictUndefined).from_string(text).module


def _sentence(macro: str, arguments: Mapping[str, Any]) -> str:
    return " ".join(getattr(_wording(), macro)(**arguments).split())


def _worded(model: Model, findings: Iterator[_Finding]) -> list[Problem]:
    return [model.calculation.place_of(key).problem(_sentence(macro, values)) for macro, key, values in findings]


def _about_typing(program: Program) -> list[Problem]:
    with np.errstate(all="ignore"):
        found = [place.problem(_sentence(macro, values)) for macro, place, values in misreadings(program)]
    return [*program.model.calculation.cautions, *found]


def doubts(solved: Solved) -> list[Problem]:
    """Each doubt is raised once: about the plan if it applies there, and otherwise about the rows."""
    # Once the plan is simulated, rules of thumb about the rows around it add nothing.
    with_rows = solved.calculation.axes and solved.model.choices.get("simulate.rows") != "plan"
    tables: list[tuple[Columns, bool]] = [(solved.rows.columns, True)] if with_rows else []
    if solved.plan:
        tables.insert(0, (_as_columns(solved.plan), False))
    found: dict[str, _Finding] = {}
    with np.errstate(all="ignore"):
        for columns, in_rows in tables:
            checks = _against_simulation if "simulated_undefined" in columns else _without_simulation
            for macro, key, doubted, values in checks(solved.model, columns):
                if macro not in found and np.any(doubted) and (doubted := doubted & (columns["status"] == "ok")).any():
                    first = int(np.argmax(doubted))
                    arguments = {name: float(np.broadcast_to(x, doubted.shape)[first]) for name, x in values.items()}
                    found[macro] = (macro, key, {**arguments, "rows": int(doubted.sum()) if in_rows else 0})
    return [*_about_typing(solved.program), *_worded(solved.model, iter([*found.values(), *_about_inputs(solved)]))]


def _as_columns(plan: Mapping[str, Any]) -> Columns:
    return {name: np.array([np.nan if value is None else value]) for name, value in plan.items()}


def simulation_disagrees(solved: Solved) -> bool:
    if not solved.plan or not solved.program.simulated:
        return False
    findings = _against_simulation(solved.model, _as_columns(solved.plan))
    return any(doubted.any() for macro, _, doubted, _ in findings if macro != "statistic_undefined")


def nominal_alpha(model: Model, alpha: Values) -> Values:
    return alpha if model.choices["hypothesis"] == "difference" else alpha / model.choices["sides"]


def _against_simulation(model: Model, columns: Columns) -> Iterator[tuple[str, str, Values, Columns]]:
    runs, undefined = model.choices["simulate.runs"], columns["simulated_undefined"]
    if model.choices["hypothesis"] == "precision":
        found, wanted = columns["simulated_coverage"], 1 - columns["alpha"]
        short = wanted - found > np.maximum(0.01, 3 * np.sqrt(wanted * (1 - wanted) / runs))
        yield "coverage_is_short", "simulate", short, {"found": found, "wanted": wanted}
    else:
        found, promised = columns["simulated_power"], columns.get("achieved_power", columns["power"])
        error = np.maximum(columns["simulated_se"], np.sqrt(promised * (1 - promised) / runs))
        differs = np.abs(found - promised) > np.maximum(0.01, 2 * error)
        yield "power_differs", "simulate", differs, {"found": found, "promised": promised}
        found, wanted = columns["simulated_alpha"], nominal_alpha(model, columns["alpha"])
        inflated = found - wanted > np.maximum(0.1 * wanted, 3 * np.sqrt(wanted * (1 - wanted) / runs))
        yield "alpha_is_inflated", "simulate", inflated, {"found": found, "wanted": wanted}
    yield "statistic_undefined", "simulate", undefined >= 0.001, {"share": undefined}


def _fewest_events(model: Model, columns: Columns) -> Values | None:
    family = model.choices.get("family", "bernoulli" if model.choices["kind"] == "matched" else None)
    if model.choices["kind"] == "survival":
        return columns["events"] / 2
    if "discordant" in columns:
        return columns["n"] * columns["discordant"] / (1 + np.maximum(columns["effect"], 1 / columns["effect"]))
    if family not in ("bernoulli", "poisson", "negative_binomial"):
        return None
    counts = []
    for prefix in strata.prefixes(model) or [""]:
        for group in model.groups:
            names = {
                key: [prefix + f"{group}.{key}", f"{group}.{key}", prefix + key, key] for key in ("mean", "exposure")
            }
            mean, exposure = (next((columns[n] for n in among if n in columns), np.nan) for among in names.values())
            size = columns[f"{group}.n"] * columns.get(prefix + "share", 1) / columns.get("design_effect", 1)
            counts.append(size * (np.minimum(mean, 1 - mean) if family == "bernoulli" else mean * exposure))
    return np.min(np.broadcast_arrays(*counts), axis=0)


def _without_simulation(model: Model, columns: Columns) -> Iterator[tuple[str, str, Values, Columns]]:
    test, choices = model.choices["test"], model.choices
    if test != "exact" and (events := _fewest_events(model, columns)) is not None:
        least = _FEW_EVENTS_ON_A_LINK_SCALE if test == "wald" and choices.get("link") != "identity" else _FEW_EVENTS
        yield "few_events", "design", events < least, {"events": events}
    clustered = "cluster.size" in model.inputs
    estimates_spread = choices["kind"] in ("parallel", "paired", "crossover") and choices["family"] not in (
        "bernoulli",
        "poisson",
    )
    if test in ("wald", "score", "score_cc") and (clustered or estimates_spread):
        units = sum(columns[f"{group}.clusters"] for group in model.groups) if clustered else columns["n_total"]
        yield "few_clusters" if clustered else "small_for_z", "test", units < _FEW_UNITS, {"units": units}
    if "r_squared" in model.inputs and choices["@by_group"]:
        yield "unequal_slopes", "r_squared", np.ones(len(columns["status"]), dtype=bool), {}
    if choices["kind"] == "survival":
        ratio = columns[f"{model.groups[0]}.allocation"] / columns[f"{model.groups[1]}.allocation"]
        yield "unequal_survival", "design", np.abs(np.log(ratio)) > np.log(1.2), {}


def _about_inputs(solved: Solved) -> Iterator[_Finding]:
    model, plan = solved.model, solved.plan or {}
    if (excluded := solved.calculation.inputs.get("pilot.excluded")) and excluded.constant:
        yield "pilot_rows_left_out", "pilot.file", {"count": int(excluded.constant)}
    if "@plan_delta" in model.rules and not abs(solved.references.get("@plan_delta", 0)) > 0:
        delta = solved.rows.columns["delta"]
        if np.any(delta > 0) and np.any(delta < 0):
            yield "no_direction", "sides", {}
    counts_people = model.choices["round"] and model.choices.get("family") != "poisson"
    for group in model.groups:
        size = plan.get(f"{group}.clusters" if "cluster.size" in model.inputs else f"{group}.n")
        if counts_people and size is not None and not is_whole(size):
            yield "fractional_size", "n_total", {"group": group, "size": size}
            break


def gaps(program: Program) -> list[Problem]:
    """What the DELTA² guidance (Cook et al., BMJ 2018) asks a protocol to state, and this spec does not."""
    return [*_about_typing(program), *_worded(program.model, _gaps(program.model))]


def _gaps(model: Model) -> Iterator[_Finding]:
    calculation = model.calculation
    explained = set(calculation.prose.get("rationale", ()))
    explained |= {name for name in model.supplied if name.partition(".")[0] in explained}
    if not calculation.prose.get("outcome"):
        yield "no_outcome", "design", {}
    given = [name for name in calculation.inputs if name in model.inputs]
    baseline = [
        name for name in given if name.endswith(("mean", "median", "hazard", "survival")) and "loss" not in name
    ]
    effects = [name for name in given if name in ("effect", "delta")]
    target = [name for name in given if name.startswith(("margin", "half_width"))] or effects
    if not target and model.unknown not in ("effect", "delta", "margin", "half_width"):
        target = baseline
    if target and explained.isdisjoint([*target, *(["effect"] if target in (baseline, effects) else [])]):
        yield "no_rationale_for_target", target[0], {"name": target[0]}
    spreads = spread_names(model) if "family" in model.choices else ["sdinf", "exposed", "discordant", "exposure_sd"]
    nuisance = [name for name in given if name.rpartition(".")[2] in (*spreads, "icc", "r_squared", "correlation")]
    for name in (*nuisance, *(baseline if target is not baseline else ())):
        if name not in explained and name != "tail" and explained.isdisjoint(calculation.inputs[name].names):
            yield "no_rationale", name, {"name": name}
    if not model.has("dropout", "loss_hazard", *(f"{group}.loss_hazard" for group in model.groups)):
        yield "no_dropout", "solve", {}
    if model.choices["kind"] == "survival" and "time_unit" not in calculation.prose:
        yield "no_time_unit", "design", {}
    if not calculation.has_plan:
        yield "no_plan", "grid", {}
