"""All that a kind and its layers tell the engine and the report, beside their rules. Most have a default."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

import numpy as np

from powerspec.model.quantities import Quantity, Unit
from powerspec.model.rules import Names
from powerspec.model.sampling import Sampler, Simulation
from powerspec.spec.study import Calculation
from powerspec.stats import Array, Mask, Values
from powerspec.stats.links import is_ratio

Columns = Mapping[str, Array]


class Method(Enum):
    """Where a test's power comes from."""

    NORMAL = auto()  # a pivot, with this distribution
    CENTRAL_T = auto()
    NONCENTRAL_T = auto()
    OWN_FORMULA = auto()
    ENUMERATION = auto()  # its own formula too, which moves in jumps
    SIMULATION = auto()  # it has no formula


@dataclass(frozen=True)
class Test:
    method: Method = Method.NORMAL
    layers: frozenset[str] = frozenset()  # the names of those that it takes
    is_omnibus: bool = False  # it has no direction, and no contrast
    takes_df: bool = False  # a spec may give `df` in place of the design's own

    @property
    def by_t(self) -> bool:
        return self.method in (Method.CENTRAL_T, Method.NONCENTRAL_T)

    @property
    def has_pivot(self) -> bool:
        return self.by_t or self.method is Method.NORMAL


@dataclass(frozen=True)
class Question:
    """What the study is to show, and by which test."""

    hypothesis: str
    sides: int
    both_tails: bool
    test: Test


@dataclass(frozen=True)
class Goal:
    """The input that the study must reach."""

    name: str
    words: str
    is_minimum: bool  # as power is; a half-width is a maximum

    @property
    def cautious_direction(self) -> int:
        """The way to round what a study achieves (+1 up, −1 down) that does not flatter it."""
        return -1 if self.is_minimum else 1


@dataclass(frozen=True)
class Effect:
    link: str
    unit: Unit  # of `effect` and `null_effect`
    margin_unit: Unit  # of a margin or a half-width
    implied_by: tuple[str, ...] = ()  # the inputs that `effect` would stand in for
    stated_as: str = "effect"  # the name that states it in the user's terms; none if it only sums up several
    follows_levels: bool = False  # in the what-ifs each group's level moves alone, and the effect follows

    @property
    def is_ratio(self) -> bool:
        return is_ratio(self.link)


@dataclass(frozen=True)
class Outward:
    """An unknown that is sought from a natural origin outwards: its value at a distance on the link scale."""

    value: Callable[[Names, Values], Values]
    from_boundary: bool = False  # the distance is the test's own, so Newson's formula gives it


@dataclass(frozen=True)
class Enumeration:
    """The cost of a test by enumeration, so that too much is refused before any is begun."""

    # (rows at about their final sizes, which of them will be solved) → the tables for each. It may raise LimitError.
    work: Callable[[Names, Mask], Values]
    rows_per_block: int
    largest_size: float


@dataclass(frozen=True)
class Caution:
    words: str  # a template and its macro, as in "layers/cluster.few_clusters"
    key: str  # where it points
    values: Mapping[str, Values | str] = field(
        default_factory=dict
    )  # the macro's arguments; an array has one for each row
    applies: Mask = True  # in which rows


@dataclass(frozen=True)
class RunsUntil:
    """The study as it is run ends at a result, whatever length was planned."""

    result: str
    replaces: str  # the input that gave its length
    duration: str  # the name of the time that it takes


@dataclass(frozen=True)
class JointShift:
    """An assumption that is several inputs at once, for the sensitivity analysis."""

    name: str  # its key among the template's labels
    like: str  # the name whose unit it has
    shift: Callable[[Names, float], tuple[float, dict[str, float]]]  # (plan, step) → its value, and those inputs'


@dataclass
class Declarations:
    # The question. A kind without tests has none, and may have no goal.
    question: Question | None = None
    goal: Goal | None = None
    effect: Effect | None = None
    adjusts_level: bool = False  # alpha is familywise, over several tests
    has_unadjusted_tests: bool = False  # several, by choice, so that the familywise error is above alpha
    has_pivot: bool = False  # so that Newson's closed forms can start the search
    is_wald: bool = False  # and the pivot has one standard error, `se`
    se_falls_as_root_size: bool = False  # as Newson's formula for the size needs; otherwise it is searched for

    # Sizes.
    groups: tuple[str, ...] = ()  # none for a design with no participants
    group_noun: str = "group"  # what one is called
    split_by: str = ""  # the input by which people fall into the groups, where the study can set only their total
    size: str = "n"  # the input to which information is proportional
    sizes: list[str] = field(default_factory=list)  # that, and every name that grows with it
    totals: list[str] = field(default_factory=lambda: ["n_total", "recruit_total"])  # each may stand in for `n`
    people_in_unit: str = ""  # the input that says how many, where units are clusters
    counts_people: bool = True  # and not something that can be fractional, such as person-years
    has_stages: bool = False  # its own rule for stopping early, whose cut-offs hold for this size and no other
    allows_for_loss: bool = False
    losses: list[str] = field(default_factory=list)  # the columns that hold the dropout that the spec states

    # Solving.
    direct: str = ""  # the name whose value is the answer, where no search is needed
    solves_size: bool = False  # the unknown is rounded up
    at_root: dict[str, str] = field(default_factory=dict)  # column → the name whose value it keeps from before rounding
    outward: Outward | None = None
    seeks: str = "increase"  # the default `direction` of a search for the effect
    scales_se: set[str] = field(default_factory=set)  # inputs to which the standard error is proportional
    enumeration: Enumeration | None = None
    fixed: str = ""  # the prefix of the equivalent design without interim looks
    from_plan: dict[str, str] = field(default_factory=dict)  # a name in the rows → its source in the plan
    never: str = ""  # the note of a row that no value of the unknown helps, where there is more to say

    # Simulation.
    sampler: Sampler | None = None
    no_sampler: str = "This design does not say how data arise, so it cannot be simulated. Remove `simulate`."
    simulation: Simulation | None = None  # once the spec asks for one
    formulas: set[str] = field(default_factory=set)  # these, and what follows from them, are kept from the sampler

    # Results.
    columns: list[str] = field(default_factory=list)
    counts: set[str] = field(default_factory=set)  # columns that count people or events
    quantities: dict[str, Quantity] = field(default_factory=dict)
    headline: list[str] = field(default_factory=list)  # results to show beside the answer, in every table
    also_shown: list[str] = field(default_factory=list)  # and beside the plan's answer only
    sections: dict[str, str] = field(default_factory=dict)  # title → the prefix of columns that belong together
    listed: list[str] = field(default_factory=list)  # choices with a row among the assumptions; see `c.value_of`
    joint_shifts: list[JointShift] = field(default_factory=list)
    without_one_value: set[str] = field(default_factory=set)  # names that differ within the study, as by stratum
    runs_until: RunsUntil | None = None
    waiting_time: str = ""  # the result that says how long a given number of people take to give the information
    stated_elsewhere: set[str] = field(default_factory=set)  # inputs that the table of assumptions leaves out
    # Another calculation that is a part of this one → (the plan → that calculation, at the plan's size and level).
    parts: dict[str, Callable[[Names], Calculation]] = field(default_factory=dict)

    # Cautions.
    warnings: list[Caution] = field(default_factory=list)  # about the spec as written
    gaps: list[Caution] = field(default_factory=list)  # what a protocol must state, and the spec does not
    doubts: list[Callable[[Columns], Iterable[Caution]]] = field(default_factory=list)  # about each row
    # The same, for rules of thumb, which a simulation makes needless.
    rules_of_thumb: list[Callable[[Columns], Iterable[Caution]]] = field(default_factory=list)
    # About the whole: (the plan, or no columns without one; the rows). The plan also gives its working values.
    reviews: list[Callable[[Columns, Columns], Iterable[Caution]]] = field(default_factory=list)
    descriptive: set[str] = field(default_factory=set)  # inputs that no formula need read
    superseded: set[str] = field(default_factory=set)  # inputs that others replace everywhere

    @property
    def has_formula(self) -> bool:
        return not self.question or self.question.test.method is not Method.SIMULATION

    def has_dropout(self, columns: Mapping[str, Any]) -> bool:
        """In the plan, or in any of the rows."""
        return any(np.any(columns[name]) for name in self.losses)

    @property
    def by_t(self) -> bool:
        return bool(self.question and self.question.test.by_t)

    @property
    def hypothesis(self) -> str:
        return self.question.hypothesis if self.question else ""
