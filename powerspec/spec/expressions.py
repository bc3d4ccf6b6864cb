"""The expression language: parsed here and evaluated over arrays. Nothing is ever passed to Python's `eval`."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, Protocol

import numpy as np
from scipy import special

from powerspec import limits
from powerspec.errors import did_you_mean, listing, shorten
from powerspec.spec.text import PLAIN_SIGNS
from powerspec.stats import Values
from powerspec.stats.pilots import somers_d_of_normals
from powerspec.stats.rounding import round_down, round_up

# ("number", value), ("name", name), ("text", text), ("is", name, text), or (operator or function, *operands)
Tree = tuple[Any, ...]


class Numbers(Protocol):
    """Values by name: a scope, or a plain mapping such as a simulated row."""

    def __getitem__(self, name: str, /) -> Values: ...


class ExpressionError(ValueError):
    pass


def _comparison(test: Callable[..., Values]) -> Callable[..., Values]:
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, test(a, b))


def _and(a: Values, b: Values) -> Values:
    return np.where((a == 0) | (b == 0), 0.0, np.where(np.isnan(a) | np.isnan(b), np.nan, 1.0))


def _not(a: Values) -> Values:
    return np.where(np.isnan(a), np.nan, a == 0)


_COMPARISON = 4
_BINARY: dict[str, tuple[int, Callable[..., Values]]] = {
    "|": (1, lambda a, b: _not(_and(_not(a), _not(b)))),
    "&": (2, _and),
    "<": (_COMPARISON, _comparison(np.less)),
    "<=": (_COMPARISON, _comparison(np.less_equal)),
    ">": (_COMPARISON, _comparison(np.greater)),
    ">=": (_COMPARISON, _comparison(np.greater_equal)),
    "==": (_COMPARISON, _comparison(np.equal)),
    "!=": (_COMPARISON, _comparison(np.not_equal)),
    "+": (5, np.add),
    "-": (5, np.subtract),
    "*": (6, np.multiply),
    "/": (6, np.divide),
    "^": (8, np.power),
}
_SPELLINGS = {"**": "^", "and": "&", "&&": "&", "or": "|", "||": "|", "not": "!", "~=": "!="}

# name → (arguments, or None for two or more; the function)
FUNCTIONS: dict[str, tuple[int | None, Callable[..., Values]]] = {
    **dict.fromkeys(("log", "ln"), (1, np.log)),
    **dict.fromkeys(("normal", "pnorm"), (1, special.ndtr)),
    **dict.fromkeys(("invnorm", "invnormal", "qnorm"), (1, special.ndtri)),
    **dict.fromkeys(("ceil", "ceiling"), (1, round_up)),
    **dict.fromkeys(("logit", "qlogis"), (1, special.logit)),
    **dict.fromkeys(("invlogit", "plogis"), (1, special.expit)),
    **dict.fromkeys(("cond", "ifelse"), (3, lambda c, a, b: np.where(np.isnan(c), np.nan, np.where(c != 0, a, b)))),
    "log10": (1, np.log10),
    "exp": (1, np.exp),
    "sqrt": (1, np.sqrt),
    "abs": (1, np.abs),
    "min": (None, lambda *values: reduce(np.minimum, values)),
    "max": (None, lambda *values: reduce(np.maximum, values)),
    "floor": (1, round_down),
    "round": (1, lambda x: round_down(x + 0.5)),
    "tanh": (1, np.tanh),
    "atanh": (1, np.arctanh),
    "sin": (1, np.sin),
    "asin": (1, np.arcsin),
    "somers_d": (4, somers_d_of_normals),
}
_OPERATIONS = {name: entry[1] for name, entry in (*_BINARY.items(), *FUNCTIONS.items())}
_OPERATIONS |= {"!": _not, "negative": np.negative}

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?(?:\s*%)?)
    |(?P<name>[^\W\d]\w*(?:\.\w+)*)|(?P<text>"[^"]*"|'[^']*')
    |(?P<sign>\*\*|&&|\|\||[<>=!~]=|[-+*/^<>&|!(),])|(?P<other>\S))""",
    re.VERBOSE,
)


def read_number(token: str) -> float:
    """A number or a percentage. The exponent is shifted, so that 7% is exactly 0.07."""
    if not token.endswith("%"):
        return float(token)
    digits, _, exponent = token[:-1].strip().lower().partition("e")
    return float(f"{digits}e{int(exponent or 0) - 2}")


@dataclass(frozen=True)
class Expression:
    text: str
    tree: Tree

    @staticmethod
    def of(number: float) -> "Expression":
        return Expression(repr(float(number)), ("number", float(number)))

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(tree[1] for tree in _walk(self.tree) if tree[0] == "name")

    @cached_property
    def text_names(self) -> frozenset[str]:
        """The names compared with a text, as in `scenario == "high"`."""
        return frozenset(tree[1] for tree in _walk(self.tree) if tree[0] == "is")

    @cached_property
    def constant(self) -> float | None:
        if self.names or self.text_names:
            return None
        with np.errstate(all="ignore"):
            return float(self.evaluate({}))

    @cached_property
    def depth(self) -> int:
        return _depth(self.tree)

    @property
    def is_number(self) -> bool:
        return (self.tree[1] if self.tree[0] == "negative" else self.tree)[0] == "number"

    def evaluate(self, names: Numbers) -> Values:
        return _evaluate(self.tree, names)

    def renamed(self, rename: Callable[[str], str]) -> "Expression":
        return Expression(self.text, _renamed(self.tree, rename)) if self.constant is None else self

    def canonical(self) -> float | str:
        """The same for every spelling and spacing."""
        return float(self.evaluate({})) if self.is_number else _write(self.tree, 0)


def _operands(tree: Tree) -> Tree:
    return () if tree[0] in ("number", "name", "text", "is") else tree[1:]


def _depth(tree: Tree) -> int:
    level, depth = [tree], 0
    while level := [operand for branch in level for operand in _operands(branch)]:
        depth += 1
    return depth


def _walk(tree: Tree) -> Iterator[Tree]:
    yield tree
    for operand in _operands(tree):
        yield from _walk(operand)


def _renamed(tree: Tree, rename: Callable[[str], str]) -> Tree:
    if tree[0] in ("name", "is"):
        return (tree[0], rename(tree[1]), *tree[2:])
    return (tree[0], *(_renamed(operand, rename) for operand in tree[1:])) if _operands(tree) else tree


def _evaluate(tree: Tree, names: Numbers) -> Values:
    if tree[0] == "number":
        return np.float64(tree[1])
    if tree[0] == "name":
        return names[tree[1]]
    if tree[0] == "is":
        return np.asarray(np.asarray(names[tree[1]], dtype=object) == tree[2], dtype=float)
    return _OPERATIONS[tree[0]](*[_evaluate(operand, names) for operand in tree[1:]])


def _write(tree: Tree, outer: int) -> str:
    kind = tree[0]
    if kind == "number":
        return repr(tree[1]).removesuffix(".0")
    if kind == "name":
        return str(tree[1])
    if kind in FUNCTIONS:
        return f"{kind}({', '.join(_write(operand, 0) for operand in tree[1:])})"
    if kind == "is":
        level, text = _COMPARISON, f"{tree[1]} == " + (f"'{tree[2]}'" if '"' in tree[2] else f'"{tree[2]}"')
    elif kind in _BINARY:
        level = _BINARY[kind][0]
        left = _write(tree[1], level + (kind == "^" or level == _COMPARISON))
        text = f"{left}{kind if level > 5 else f' {kind} '}{_write(tree[2], level + 1)}"
    else:
        level = 7 if kind == "negative" else 3
        text = ("-" if kind == "negative" else "!") + _write(tree[1], level)
    return f"({text})" if level < outer else text


def parse(text: str) -> Expression:
    if len(text) > limits.EXPRESSION_LENGTH:
        fix = "Split it into parameters."
        raise ExpressionError(limits.past("characters in an expression", len(text), limits.EXPRESSION_LENGTH, fix))
    plain = text.translate(PLAIN_SIGNS).strip()
    try:
        return Expression(plain, _Parser(plain).whole())
    except ExpressionError as error:
        hint = str(error)
        if re.fullmatch(r"[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d+)?", plain):
            hint = "Write numbers with no thousands separator, and with a point for a decimal comma."
        elif "(" not in plain and re.search(r"\d,\d", plain):
            hint = f"Use a decimal point, not a decimal comma: {shorten(plain.replace(',', '.').replace(';', ','))}"
        raise ExpressionError(f"`{shorten(plain)}` is not a number or an expression. {hint}") from None


class _Parser:
    """Precedence climbing."""

    def __init__(self, text: str) -> None:
        self.tokens = [("end", "")]
        for match in reversed(list(_TOKEN.finditer(text))):
            kind = match.lastgroup or ""
            spelling = _SPELLINGS.get(match[kind].lower())
            self.tokens.append(("sign", spelling) if spelling else (kind, match[kind]))

    def whole(self) -> Tree:
        tree = self._expression(0, 0)
        self._expect("")
        self._check_depth(_depth(tree))
        if any(branch[0] == "text" for branch in _walk(tree)):
            raise ExpressionError('Quoted text can only be compared with a name, as in scenario == "high".')
        return tree

    def _check_depth(self, depth: int) -> None:
        if depth > limits.EXPRESSION_DEPTH:
            raise ExpressionError(limits.past("its depth", depth, limits.EXPRESSION_DEPTH, "Split it into parameters."))

    def _expect(self, sign: str) -> None:
        token = self.tokens.pop()[1]
        if token == sign:
            return
        if not token:
            raise ExpressionError("A bracket is not closed. Inside [ ] or { }, quote an expression that holds a comma.")
        fix = "To compare, write `==`." if token == "=" else "Write `*` to multiply, and leave out units."
        raise ExpressionError(f"`{shorten(token)}` is out of place. {fix}")

    def _expression(self, lowest: int, depth: int) -> Tree:
        self._check_depth(depth)
        tree, compared = self._operand(depth), False
        while (sign := self.tokens[-1][1]) in _BINARY and (level := _BINARY[sign][0]) >= lowest:
            if compared and level == _COMPARISON:
                raise ExpressionError("Join two comparisons with `and`.")
            self.tokens.pop()
            right = self._expression(7 if sign == "^" else level + 1, depth + 1)
            compared = level == _COMPARISON
            if sign in ("==", "!=") and tree[0] == "name" and right[0] == "text":
                tree = ("is", tree[1], right[1]) if sign == "==" else ("!", ("is", tree[1], right[1]))
            else:
                tree = (sign, tree, right)
        return tree

    def _operand(self, depth: int) -> Tree:
        kind, token = self.tokens.pop()
        if kind == "number":
            if not np.isfinite(number := read_number(token)):
                raise ExpressionError("The number is too large.")
            return ("number", number)
        if kind == "text":
            return ("text", token[1:-1])
        if kind == "name":
            if self.tokens[-1][1] == "(":
                return self._call(token, depth)
            return ("number", float(np.pi)) if token in ("pi", "_pi") else ("name", token)
        if token in ("-", "+", "!"):
            operand = self._expression(3 if token == "!" else 7, depth + 1)
            return operand if token == "+" else ("negative" if token == "-" else "!", operand)
        if token == "(":
            tree = self._expression(0, depth + 1)
            self._expect(")")
            return tree
        raise ExpressionError(f"`{token}` is out of place." if token else "A value is missing at its end.")

    def _call(self, written: str, depth: int) -> Tree:
        name = written.lower()
        if name not in FUNCTIONS:
            hint = did_you_mean(name, FUNCTIONS, f"Use {listing(sorted(FUNCTIONS))}.")
            raise ExpressionError(f"There is no function `{shorten(written)}`. {hint}")
        arguments: list[Tree] = []
        while not arguments or self.tokens[-1][1] == ",":
            self.tokens.pop()
            arguments.append(self._expression(0, depth + 1))
        self._expect(")")
        wanted = FUNCTIONS[name][0]
        if len(arguments) != (wanted or max(len(arguments), 2)):
            raise ExpressionError(f"`{name}` takes {wanted or 'two or more'} argument{'' if wanted == 1 else 's'}.")
        return (name, *arguments)
