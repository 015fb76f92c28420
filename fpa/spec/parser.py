"""Text to expression graph. Only the grammar below is accepted; nothing is evaluated."""

import math
import re
from dataclasses import replace

from fpa.spec.encoding import plain_operators, tidy
from fpa.spec.errors import InputError, suggestion
from fpa.spec.expression import COMPARISONS, FUNCTIONS, Expr, call, number, symbol

MAX_LENGTH = 4000
MAX_NESTING = 50
MAX_POWER = 100

NAME = re.compile(r"[^\W\d]\w*")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{NAME.pattern}|\*\*|[<>=!]=|\S")


def parse(text: str) -> Expr:
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"the expression is longer than {MAX_LENGTH} characters", "Split it into outputs."
        )
    parser = _Parser(_TOKEN.findall(plain_operators(tidy(text))))
    root = parser.comparison()
    parser.expect("")
    return replace(root, text=text.strip())


class _Parser:
    def __init__(self, tokens: list[str]) -> None:
        self.tokens = ["", *reversed(tokens)]
        self.depth = 0

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def expect(self, wanted: str) -> None:
        if self.take(wanted) is None:
            raise self.unexpected(f"'{wanted}'" if wanted else "an operator")

    def unexpected(self, wanted: str) -> InputError:
        found = self.tokens[-1]
        if found == ",":
            return InputError("unexpected ','", "Write decimals with a point: 0.05, not 0,05.")
        cause = f"unexpected '{found}'" if found else "the expression ends too soon"
        return InputError(cause, f"Expected {wanted} here; products need a '*'.")

    def comparison(self) -> Expr:
        """A chain such as a < t < b holds when each of its links does."""
        left, chain = self.sum(), None
        while op := self.take(*COMPARISONS):
            right = self.sum()
            link = call(op, left, right)
            left, chain = right, link if chain is None else call("*", chain, link)
        return chain or left

    def sum(self) -> Expr:
        result = self.product()
        while op := self.take("+", "-"):
            result = call(op, result, self.product())
        return result

    def product(self) -> Expr:
        result = self.signed()
        while op := self.take("*", "/"):
            result = call(op, result, self.signed())
        return result

    def signed(self) -> Expr:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise InputError(
                f"the expression is nested deeper than {MAX_NESTING}", "Split it into outputs."
            )
        sign = self.take("+", "-")
        result = self.signed() if sign else self.power()
        self.depth -= 1
        return -result if sign == "-" else result

    def power(self) -> Expr:
        base = self.atom()
        if not self.take("^", "**"):
            return base
        exponent = self.signed()
        if exponent.is_number() and abs(exponent.value) > MAX_POWER:
            raise InputError(
                f"the power {exponent.value:g} is beyond the limit of {MAX_POWER}",
                "Use exp and log if you do mean it.",
            )
        return call("^", base, exponent)

    def atom(self) -> Expr:
        token = self.tokens[-1]
        if self.take("("):
            inner = self.comparison()
            self.expect(")")
            return inner
        if _NUMBER.fullmatch(token):
            if not math.isfinite(float(token)):
                raise InputError(f"the number {token} is too large", "Rescale the units.")
            return number(float(self.tokens.pop()))
        if not NAME.fullmatch(token):
            raise self.unexpected("a number, a name or '('")
        self.tokens.pop()
        if self.take("("):
            return self.function(token)
        if token in FUNCTIONS:
            raise InputError(f"'{token}' is a function", f"Write {token}(...).")
        return number(math.pi) if token == "pi" else symbol(token)

    def function(self, name: str) -> Expr:
        if name not in FUNCTIONS:
            raise InputError(f"unknown function '{name}'", suggestion(name, FUNCTIONS))
        args = [self.comparison()]
        while self.take(","):
            args.append(self.comparison())
        self.expect(")")
        if name in ("min", "max") and len(args) >= 2:
            result = args[0]
            for arg in args[1:]:
                result = call(name, result, arg)
            return result
        needed = {"min": 2, "max": 2, "where": 3}.get(name, 1)
        if len(args) != needed:
            raise InputError(
                f"{name} takes {needed} argument{'s' * (needed > 1)}, not {len(args)}",
                "Separate arguments with commas and write decimals with a point.",
            )
        return call(name, *args)
