"""Limits on the size of the work, all far above real use. docs/limits.md lists them."""

SPEC_BYTES = 1_000_000
DATA_BYTES = 100_000_000
DATA_CELLS = 20_000_000
NESTING = 20
YAML_VALUES = 100_000
EXPRESSION_LENGTH = 2_000
EXPRESSION_DEPTH = 50
DEFINITION_DEPTH = 250
ROWS = 20_000_000
RESULT_CELLS = 450_000_000
LARGEST_SIZE = 1e12
MATCHED_CONTROLS = 100
COVARIATES = 50
LOOKS = 20
EXACT_SIZE = 1_000_000_000
SCANNED_SIZES = 5_000_000
FISHER_TOTAL = 100_000
ENUMERATED_TABLES = 10_000_000_000
SIMULATED_RUNS = 100_000_000
SIMULATED_ROWS = 100_000
DRAWS_PER_RUN = 5_000_000
SIMULATED_DRAWS = 20_000_000_000
TEMPLATE_SECONDS = 10
TEMPLATE_OUTPUT = 5_000_000
TEMPLATE_DIGITS = 4_000

USE_A_FORMULA = "At this size, `test: score` or `test: wald` agrees closely with the exact test."


class LimitError(Exception):
    """Raised where the spec's place is not known; the engine adds that of `key`."""

    def __init__(self, message: str, key: str) -> None:
        super().__init__(message, key)
        self.message, self.key = message, key


def past(what: str, found: float, limit: float, fix: str) -> str:
    return f"The limit on {what} is {limit:,.0f}, and this comes to {found:,.0f}. {fix}"


def enforce(what: str, found: float, limit: float, fix: str, key: str = "test") -> None:
    if found > limit:
        raise LimitError(past(what, found, limit, fix), key)
