"""Reads a formula by a closed grammar: numbers, names, five operators and a list of functions."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from hazfit.answers.errors import InputError, quoted, unknown_name
from hazfit.distributions.formulas import tree
from hazfit.distributions.formulas.tree import (
    ONE,
    Node,
    add,
    call,
    constant,
    divide,
    multiply,
    negate,
    subtract,
)

LONGEST_FORMULA, DEEPEST_FORMULA, MOST_PARAMETERS = 500, 30, 8

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z_α-ωΑ-Ω][A-Za-z0-9_α-ωΑ-Ω]{0,29})|(?P<sign>\*\*|[-+*/^(),])|(?P<other>\S)"
)
_HALF, _TWO = constant(0.5), constant(2)
_FUNCTIONS: dict[str, tuple[int, Callable[..., Node]]] = {
    "sqrt": (1, lambda x: tree.power(x, _HALF)),
    "tan": (1, lambda x: divide(call("sin", x), call("cos", x))),
    "sinh": (1, lambda x: multiply(_HALF, subtract(call("expm1", x), call("expm1", negate(x))))),
    "cosh": (1, lambda x: multiply(_HALF, add(call("exp", x), call("exp", negate(x))))),
    "tanh": (1, lambda x: subtract(ONE, divide(_TWO, add(ONE, call("exp", multiply(_TWO, x)))))),
    "gamma_cdf": (2, lambda a, x: call("gamma_cdf", a, x)),
    "beta_cdf": (3, lambda a, b, x: call("beta_cdf", a, b, x, subtract(ONE, x))),
}
_PLAIN_FUNCTIONS = ("exp", "log", "expm1", "log1p", "sin", "cos", "atan", "asinh", "normal_cdf")
FUNCTIONS = (*_PLAIN_FUNCTIONS, *_FUNCTIONS)


class _Token(NamedTuple):
    kind: str
    text: str
    place: int


def parse(
    text: str, variables: Mapping[str, Node], signed: Collection[str], pointer: str
) -> tuple[Node, list[str]]:
    """The tree, and its parameters in the order of first mention. The `signed` may be negative."""
    if len(text) > LONGEST_FORMULA:
        raise InputError(f"A formula has at most {LONGEST_FORMULA} characters.", pointer)
    parser = _FormulaParser(text, variables, signed, pointer)
    return parser.whole(), parser.parameters


class _FormulaParser:
    def __init__(
        self, text: str, variables: Mapping[str, Node], signed: Collection[str], pointer: str
    ) -> None:
        found = [_Token(m.lastgroup or "", m.group(), m.start()) for m in _TOKEN.finditer(text)]
        self._tokens = [_Token("end", "", len(text)), *reversed(found)]
        self._text, self._variables, self._signed, self._pointer = text, variables, signed, pointer
        self._depth = 0
        self.parameters: list[str] = []

    def whole(self) -> Node:
        try:
            node = self._sum()
        except (OverflowError, ZeroDivisionError):
            raise self._error(
                self._tokens[-1], "the numbers before this overflow or divide by 0"
            ) from None
        if (token := self._tokens[-1]).kind != "end":
            raise self._error(token, f"{quoted(token.text)} can't stand here{self._advice}")
        if not all(math.isfinite(part.number) for part in node.parts):
            raise self._error(token, "the numbers before this overflow")
        return node

    def _sum(self) -> Node:
        node = self._product()
        while sign := self._taken("+", "-"):
            node = (add if sign == "+" else subtract)(node, self._product())
        return node

    def _product(self) -> Node:
        node = self._signed_power()
        while sign := self._taken("*", "/"):
            node = (multiply if sign == "*" else divide)(node, self._signed_power())
        return node

    def _signed_power(self) -> Node:
        """As on paper, −t^2 is −(t^2), and a^b^c is a^(b^c)."""
        self._depth += 1
        if self._depth > DEEPEST_FORMULA:
            raise self._error(self._tokens[-1], f"it is nested over {DEEPEST_FORMULA} deep")
        if sign := self._taken("-", "+"):
            node = negate(self._signed_power()) if sign == "-" else self._signed_power()
        else:
            node = self._atom()
            node = tree.power(node, self._signed_power()) if self._taken("^", "**") else node
        self._depth -= 1
        return node

    def _atom(self) -> Node:
        if self._taken("("):
            node = self._sum()
            self._expect(")")
            return node
        token = self._tokens[-1]
        if token.kind not in ("number", "name"):
            raise self._error(token, "a number, a name or `(` should come here")
        self._tokens.pop()
        if token.kind == "number":
            return constant(float(token.text))
        if token.text in FUNCTIONS or self._tokens[-1].text == "(":
            return self._function(token)
        return constant(math.pi) if token.text == "pi" else self._named(token)

    def _named(self, token: _Token) -> Node:
        name = token.text
        if name in self._variables:
            return self._variables[name]
        if name not in self.parameters:
            if len(self.parameters) == MOST_PARAMETERS:
                raise self._error(token, f"a formula has at most {MOST_PARAMETERS} parameters")
            self.parameters.append(name)
        return tree.parameter(self.parameters.index(name), name not in self._signed)

    def _function(self, token: _Token) -> Node:
        name = token.text
        if name not in FUNCTIONS:
            detail = unknown_name("function", name, FUNCTIONS, "").detail
            raise self._error(token, f"{detail} For a product, write `*`")
        count, build = _FUNCTIONS.get(name, (1, lambda x: call(name, x)))
        self._expect("(")
        inputs = [self._sum()]
        while len(inputs) < count:
            self._expect(",")
            inputs.append(self._sum())
        self._expect(")")
        if any(shape.varies for shape in inputs[:-1]):
            raise self._error(token, f"only the last argument of {name} may depend on the variable")
        node: Node = build(*inputs)
        return node

    def _taken(self, *signs: str) -> str | None:
        return self._tokens.pop().text if self._tokens[-1].text in signs else None

    def _expect(self, sign: str) -> None:
        if not self._taken(sign):
            raise self._error(self._tokens[-1], f"`{sign}` should come here{self._advice}")

    @property
    def _advice(self) -> str:
        token = self._tokens[-1]
        return ". For a product, write `*`" * (
            token.kind in ("name", "number") or token.text == "("
        )

    def _error(self, token: _Token, cause: str) -> InputError:
        before = self._text[max(token.place - 24, 0) : token.place]
        where = f"character {token.place + 1}" + f", after {quoted(before)}" * bool(before)
        return InputError(f"The formula can't be read at {where}: {cause}.", self._pointer)
