"""`c`, the facts of one calculation that the templates put into words. Users' text is already escaped for Markdown."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from powerspec.advice.doubts import about_the_answers, about_the_spec
from powerspec.appendix import views
from powerspec.appendix.assumptions import assumptions_of
from powerspec.appendix.boundary_plot import boundaries
from powerspec.appendix.losses import losses_of, stage_label
from powerspec.appendix.pages import Pages
from powerspec.appendix.plan import SolvedPlan
from powerspec.appendix.voice import Voice, label_of
from powerspec.appendix.what_if import solves_effect
from powerspec.appendix.working import Working, working_of
from powerspec.assemble import kind_of
from powerspec.engine.cautions import Raised, as_columns
from powerspec.engine.study import Solved
from powerspec.layers.losses import stages
from powerspec.layers.optional import layers_of
from powerspec.layers.simulation import disagreements, nominal_alpha
from powerspec.model import working as w
from powerspec.model.facts import ByGroup, Group, Shown
from powerspec.model.model import Model
from powerspec.model.quantities import Role
from powerspec.output.headline import main_answer
from powerspec.stats.rounding import is_whole, round_up
from powerspec.wording.filters import sentence_case
from powerspec.wording.markdown import escape, unescape
from powerspec.wording.templates import macros, sentence

T = TypeVar("T")
_ALWAYS = ("layers/spreads", "words")  # where a label is sought last
_NOTABLY_MORE_POWER = 0.01


def escaped(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: escaped(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [escaped(item) for item in value]
    return escape(value) if isinstance(value, str) else value


class _Lookup(Generic[T]):
    """Lets a template write `c.v.sd`."""

    def __init__(self, find: Callable[[str], T]) -> None:
        self._find = find

    def __getitem__(self, name: str) -> T:
        return self._find(name)


@dataclass(frozen=True)
class Sizes:
    total: Shown
    groups: ByGroup


@dataclass(frozen=True)
class Simulation:
    runs: int
    seed: int
    nominal_alpha: Shown
    error_in_points: float
    disagrees: bool


class Facts:
    """docs/reports.md lists the attributes on which a user's template may rely."""

    def __init__(self, solved: Solved, pages: Pages, parts: Mapping[str, "Facts"] | None = None) -> None:
        self.parts = parts or {}  # the calculations that this one is made of, by name
        self.whole: Facts | None = None  # the one that this is a part of, which sets the study's size
        self.is_at_size_of_whole = False
        self._solved, self._pages, self._plan = solved, pages, SolvedPlan(solved)
        self.draw_chart, self.draw_tiles, self.draw_network = pages.add_chart, pages.add_tiles, pages.add_network
        self._add_settings()
        self._add_figures()
        self._add_design()
        self.csv: dict[str, str] | None = None  # set if the tables leave rows out

    @cached_property
    def sensitivity(self) -> views.View:
        with np.errstate(all="ignore"):
            return views.sensitivity(self._solved, self._plan)

    @cached_property
    def working(self) -> Working | None:
        with np.errstate(all="ignore"):
            return working_of(self._solved, self._plan)

    def _add_settings(self) -> None:
        model, calculation = self._solved.model, self._solved.calculation
        self.name = escape(calculation.name)
        self.title, self.outcome, self.unit, self.effect_label = (
            escape(calculation.prose.get(key, "")) for key in ("title", "outcome", "unit", "effect_label")
        )
        self.kind, self.family, self.test, self.hypothesis, self.sides, self.better = (
            model.choices.get(key) for key in ("kind", "family", "test", "hypothesis", "sides", "better")
        )
        self.link = model.effect.link if model.effect else model.choices.get("link")
        self.effect_name = model.effect.stated_as if model.effect else _target(model)
        self.term_label = self.effect_label  # which names the effect as the spec states it
        self.effect_label = self.effect_label if self.effect_name in ("effect", "") else ""
        self.is_ratio = bool(model.effect and model.effect.is_ratio)
        self.both_tails = bool(model.question and model.question.both_tails)
        self.is_omnibus = bool(model.question and model.question.test.is_omnibus)
        self.has_formula, self.is_enumerated = model.has_formula, bool(model.enumeration)
        self.solve, self.unknown, self.solves_size = calculation.solve, model.unknown, model.solves_size
        self.solves_effect, self.is_direct = solves_effect(self._solved), bool(model.direct)
        has_one_effect = not model.effect or bool(model.effect.stated_as)  # or else the answer is one of several
        self.is_effect_alone = has_one_effect and model.quantity(self.solve).role in (Role.TARGET, Role.LEVEL)
        self.is_rounded, self.counts_people = bool(model.choices.get("round")), model.counts_people
        self.rounds_each_group = model.choices.get("round") == "groups"
        self.has_looks = bool(model.fixed) or model.has_stages  # so that the size is a maximum
        self.is_level_adjusted = model.adjusts_level
        self.is_level_shared = self.has_looks or self.is_level_adjusted  # among several tests
        self.allows_for_loss = model.allows_for_loss
        self.has_time_unit = "time_unit" in calculation.prose
        self.given = frozenset(model.supplied)
        self.varied_axes = [axis.name for axis in calculation.axes]
        self.row_count = len(self._solved.rows) if calculation.axes else 0
        self.derived = {name: escape(expression.text) for name, expression in calculation.derive.items()}
        self.where = escape(calculation.where.text) if calculation.where else ""
        self.data_hashes = dict(calculation.data_hashes)

    def _add_figures(self) -> None:
        solved, plan = self._solved, self._plan
        self.plan, self.is_solved = escaped(solved.plan), plan.is_solved
        self.groups: list[Group] = plan.groups  # those with names
        self.named_groups = plan.named_groups  # and those without sizes
        self.size_name = solved.model.size
        self.counts_size = self.size_name != "n" or not solved.model.groups  # the answer is that count, not people
        self.has_sizes = bool(solved.model.groups)  # a design may count only events, say
        self.is_case_control = len(self.groups) == 2 and all(group.is_plural for group in self.groups)
        self.is_split_by_chance = bool(solved.model.split_by)
        self.is_case_control &= not self.is_split_by_chance
        self.v, self.each = _Lookup(plan.shown), _Lookup(plan.by_group)
        self.answer, self.answer_is_minimum = plan.as_stated(self.solve), plan.speller.direction(self.solve) >= 0
        self.unrounded, self.stable = (plan.shown(f"{self.unknown}_{key}") for key in ("exact", "stable"))
        self.analysed = Sizes(plan.shown("n_total"), plan.by_group("n"))
        self.losses = losses_of(plan)
        self.has_dropout = self.losses is not None
        self.recruited = Sizes(plan.shown("recruit_total"), plan.by_group("recruit"))
        self.allocation = _allocation(solved, plan)
        self.is_balanced = bool(self.allocation and plan.by_group("allocation").common)
        self.is_balanced &= bool(self.analysed.groups.common or not self.analysed.groups.figures)
        self.unit_group = next((group for group in self.groups if group["allocation"].value == 1), None)
        self.groups_are_treatments = all(group.is_a_treatment for group in self.named_groups)
        self.groups_are_numbered = all(group.label == f"group {i}" for i, group in enumerate(self.named_groups, 1))
        self.first_whole_size = float(round_up(self.unrounded.value))
        self.root = _Lookup(lambda name: float(plan.root[name]))
        self.is_against_direction = w.WRONG_SIDE in solved.model.rules and bool(plan.final[w.WRONG_SIDE])
        self.has_fractions = self.is_solved and self.counts_people and _has_fractions(plan)
        self.has_power_to_spare = plan.shown("achieved_power").value > plan.shown("power").value + _NOTABLY_MORE_POWER
        tail = plan.shown("alpha").value / (self.sides or 1)
        self.one_sided_alpha = plan.spell("alpha", tail, exact=True) if plan.shown("alpha").is_assumed else Shown()
        self.exceeds_alpha = plan.shown("achieved_alpha").value > plan.shown("alpha").value * (1 + 1e-9)
        self.confidence = _level(1 - plan.shown("alpha").value, plan)
        self.two_sided_confidence = _level(1 - 2 * tail, plan)
        self.assumptions = assumptions_of(solved, plan, self.allocation)
        declared = solved.calculation.parameters
        self.parameters = [item for item in self.assumptions if item.name in declared]
        self.formulas = [item for item in self.assumptions if item.is_formula]
        self.moves_with_rounding = self.is_solved and _moves_with_rounding(solved, plan)
        self.extent = None if solved.plan else _extent(solved, plan)
        self.has_rationale = any(item.rationale for item in self.assumptions)
        self.simulation = _simulation(solved, plan)

    def _add_design(self) -> None:
        solved, kind, layers = self._solved, kind_of(self._solved.calculation), layers_of(self._solved.model)
        own, theirs = [f"kinds/{kind.name}"], [f"layers/{layer.name}" for layer in layers]
        self._templates = [*own, *theirs, *_ALWAYS]
        self.design = kind.facts(self._plan)
        self.layers = {layer.name: layer.facts(self._plan) for layer in layers}
        self.kind_says, self.layers_say = Voice(own, self), Voice(theirs, self)
        self.people = (
            escape(solved.calculation.prose.get("participants", "")) or self.kind_says.people or "participants"
        )

    def part(self, words: str) -> str:
        """A macro of the shared templates, such as "statement.paragraphs"."""
        template, _, macro = words.partition(".")
        with np.errstate(all="ignore"):
            return str(getattr(macros(template), macro)(self))

    def formula(self, expression: str) -> str:
        """With the design's names in words, and printers' signs."""

        def in_words(name: re.Match[str]) -> str:
            return unescape(self.label(name[0])) if name[0] in self._solved.model.quantities else name[0]

        signs = re.sub(r"\s*(?<!\*)\*(?!\*)\s*", " × ", re.sub(r"(?<=[\w)])(?<!\d[eE])\s*-\s*", " − ", expression))
        return escape(re.sub(r"(?<![\w.])[^\W\d][\w.]*", in_words, signs))

    def size_of(self, group: Group | None, key: str = "n") -> float:
        """Those analysed or recruited, in a group or in all, before they are made whole."""
        return float(self._plan.final[f"{group.name}.{key}" if group else f"{key}_total"])

    def is_stated(self, key: str) -> bool:
        """Whether the spec gives this key, for the design or for any part of it."""
        return any(name.rpartition(".")[2] == key for name in (*self.given, self.solve))

    def label(self, name: str) -> str:
        """A name in words, with its group and its stratum."""
        model, stratum, key = self._solved.model, "", name
        if name in stages(model):
            return sentence("losses.label_of_stage", label=escape(stage_label(name)))
        for label in model.choices.get("strata", ()):
            if name.startswith(f"strata.{label}."):
                stratum, key = escape(label), name.removeprefix(f"strata.{label}.")
        owners = [group for group in self.named_groups if key.startswith(f"{group.name}.")]
        group = max(owners, key=lambda group: len(group.name), default=None)
        key = key.removeprefix(f"{group.name}.") if group else key
        words = ""
        if key not in model.calculation.parameters and key not in model.calculation.derive:
            words = label_of(f"group.{key}", self._templates, self) if group else ""
            words = words or label_of(key, self._templates, self)
        words = words or escape(key.replace("_", " "))
        return sentence(
            "words.placed", c=self, label=words, group=group if len(self.named_groups) > 1 else None, stratum=stratum
        )

    def value_of(self, name: str) -> str:
        """A list in words, by the macro `value_<key>` of the kind's template. Empty without one."""
        macro = getattr(macros(self._templates[0]), f"value_{name.rpartition('.')[2]}", None)
        return str(macro(self)) if macro else ""

    def in_words(self, note: str) -> str:
        """A row's note, with the unknown's label for its key."""
        key = escape(self.solve)
        return re.sub(rf"(?<=value of ){re.escape(key)}\b", lambda _: f"the {self.label(self.solve)}", note)

    def heading(self, name: str, like: str = "") -> str:
        """A label with its unit, for a column or an axis."""
        label, unit = sentence_case(self.label(name)), self._plan.speller.unit(like or name)
        return f"{label} ({unit})" if unit else label

    def next_number(self, what: str) -> int:
        return self._pages.next_number(what)

    def legend(self, figure: Mapping[str, Any], curve: Mapping[str, Any]) -> str:
        parts = [self.heading(curve["name"])] if len(figure["y"]) > 1 else []
        return ", ".join([*parts, str(curve["level"]["value"])] if curve["level"] else parts)

    def draw(self, figure: Mapping[str, Any], x_label: str, y_label: str, plan_label: str) -> str:
        title = sentence_case(self.label(figure["series"])) if figure["series"] else ""
        legend = [self.legend(figure, curve) for curve in figure["curves"]]
        return self._pages.add_figure(figure, x_label, y_label, legend, title, plan_label)

    def draw_bounds(self, x_label: str, y_label: str, curves: Mapping[str, str], regions: Mapping[str, str]) -> str:
        plot: dict[str, Any] = boundaries(self._solved) | {"units": {"x": "%", "y": ""}}
        plot["regions"] = [region | {"label": regions[region["name"]]} for region in plot["regions"]]
        return self._pages.add_figure(plot, x_label, y_label, [curves[each["name"]] for each in plot["curves"]], "", "")

    @cached_property
    def warnings(self) -> list[str]:
        def name_rows(raised: Raised) -> str:
            spell = self._plan.spell
            extent = [
                (self.label(n), spell(n, low, True), spell(n, high, True)) for n, (low, high) in raised.extent.items()
            ]
            return unescape(sentence("sensitivity.rows_concerned", c=self, rows=raised.rows, extent=extent))

        solved = self._solved
        problems = [*solved.unmet, *about_the_spec(solved.program, for_readers=True)]
        problems += about_the_answers(solved, name_rows, for_readers=True)
        return [escape(problem.message.replace("`", "")) for problem in problems]


def _target(model: Model) -> str:
    """The name that states the effect, in a design that has no contrast."""
    return next((name for name in model.inputs if model.quantity(name).role is Role.TARGET), "effect")


def _allocation(solved: Solved, plan: SolvedPlan) -> str:
    """As in 2:1. The groups' own sizes need none."""
    shares = [group["allocation"] for group in plan.groups]
    if not all(shares) or any(f"{group.name}.n" in solved.model.inputs for group in plan.groups):
        return ""
    return ":".join(map(str, shares))


def _has_fractions(plan: SolvedPlan) -> bool:
    return not all(is_whole(plan.final[f"{group}.n"]) for group in plan.model.groups)


def _level(confidence: float, plan: SolvedPlan) -> str:
    """Of an interval, where alpha is given."""
    if not plan.shown("alpha").is_assumed or confidence <= 0:
        return ""
    digits = 2 + max(1, -math.floor(math.log10(100 * (1 - confidence))) + 2)
    return f"{100 * confidence:.{digits}g}%"


def _moves_with_rounding(solved: Solved, plan: SolvedPlan) -> bool:
    model = solved.model
    names = [name for name in model.inputs if name not in model.sizes and name not in model.in_parts]
    return not all(np.allclose(plan.root[name], plan.final[name], equal_nan=True) for name in names)


def _extent(solved: Solved, plan: SolvedPlan) -> tuple[str, Shown, Shown] | None:
    """Of the answer over the rows: its name, and its least and greatest values."""
    name, columns = main_answer(solved.model), solved.rows.columns
    name = "recruit_total" if name == "n_total" and solved.model.has_dropout(columns) else name
    values = columns[name][np.isfinite(columns[name])]
    return (name, plan.spell(name, float(values.min())), plan.spell(name, float(values.max()))) if values.size else None


def _simulation(solved: Solved, plan: SolvedPlan) -> Simulation | None:
    model = solved.model
    if not (model.simulation and model.question and plan.is_solved):
        return None
    nominal = plan.spell("alpha", float(nominal_alpha(model, plan.final["alpha"])), exact=True)
    disagrees = any(np.any(caution.applies) for caution in disagreements(model, as_columns(solved.plan)))
    error = 100 * plan.shown("simulated_se").value
    return Simulation(model.choices["simulate.runs"], model.choices["simulate.seed"], nominal, error, disagrees)


def references_of(calculations: Sequence[Facts]) -> list[str]:
    """The works cited, once each, in order of author."""
    texts = [
        f"{c.kind_says.references}\n{c.layers_say.references}\n{c.part('method.references')}" for c in calculations
    ]
    return sorted({" ".join(item.split()) for item in re.split(r"(?m)^\s*- ", "\n".join(texts)) if item.strip()})
