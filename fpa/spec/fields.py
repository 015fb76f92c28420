"""What every block of the problem file is made of."""

import math
from dataclasses import replace
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from fpa.spec.errors import InputError, Key
from fpa.spec.expression import RESERVED, Expr, number
from fpa.spec.parser import NAME, parse


class Invalid(ValueError):
    """Raise in a validator: pydantic adds the key, and the user sees cause and remedy."""

    def __init__(self, cause: str, remedy: str = "", key: Key = ()) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.key = key  # below the value being validated


def keyword(value: Any) -> Any:
    """Keywords match in any case, with hyphens or underscores."""
    return value.strip().lower().replace("-", "_") if isinstance(value, str) else value


class Block(BaseModel):
    """A mapping of the problem file with a fixed set of keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _normalise(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        choices, optional = _choices_and_optional(cls)
        return {
            key: keyword(value) if key in choices else value
            for key, value in data.items()
            if value is not None or key not in optional  # an empty key takes its default
        }


@cache
def _choices_and_optional(block: type[Block]) -> tuple[set[str], set[str]]:
    fields = block.model_fields.items()
    choices = {key for key, field in fields if _is_choice(field.annotation)}
    return choices, {key for key, field in fields if not field.is_required()}


def _is_choice(annotation: Any) -> bool:
    return any(get_origin(option) is Literal for option in (annotation, *get_args(annotation)))


def tag(key: str, default: str | None = None) -> BeforeValidator:
    """Goes after a union's discriminator, so that the tag too matches in any case."""

    def normalise(data: Any) -> Any:
        if isinstance(data, dict) and (key in data or default):
            return {**data, key: keyword(data.get(key, default))}
        return data

    return BeforeValidator(normalise)


def refuse_both_or_neither(given: object, first: str, second: str) -> None:
    missing = [getattr(given, key) is None for key in (first, second)]
    if all(missing):
        raise InputError(f"`{first}` or `{second}` is missing", "Add one of the two.")
    if not any(missing):
        raise InputError(f"`{first}` leaves no use for `{second}`", "Keep one.", (second,))


def _formula(value: Any) -> Expr:
    if isinstance(value, Expr):
        return value
    if value is None:
        raise Invalid("the value is missing", "Give a number or an expression.")
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise Invalid("expected a number or an expression", "Write, for example, 2*pi.")
    if not isinstance(value, str):
        if not abs(value) < math.inf or abs(value) > 1e308:
            raise Invalid("the number is not finite", "Give a finite value.")
        return replace(number(value), text=repr(value))
    try:
        return parse(value)
    except InputError as error:
        raise Invalid(error.cause, error.remedy) from None


def _name(text: str) -> str:
    if not NAME.fullmatch(text):
        raise Invalid(f"'{text}' is not a name", "Use letters, digits and '_', a letter first.")
    if text in RESERVED:
        raise Invalid(f"'{text}' is reserved", "Choose another name.")
    return text


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Formula = Annotated[
    Expr,
    PlainValidator(_formula),
    PlainSerializer(lambda expr: expr.text or repr(expr.value)),
    WithJsonSchema({"type": ["number", "string"]}),
]
Name = Annotated[str, AfterValidator(_name)]
OneOrMore = BeforeValidator(_listed)
Each = Annotated[list[Formula], Field(min_length=1), OneOrMore]  # one value stands for all
Names = Annotated[list[Name], Field(min_length=1), OneOrMore]
