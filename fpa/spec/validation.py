"""Validate data against a model, and turn pydantic's list of errors into the one that helps."""

import re
from collections import Counter
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from fpa.spec.errors import InputError, Key, suggestion
from fpa.spec.fields import Invalid
from fpa.spec.schema_path import Place, SchemaWalker

Model = TypeVar("Model", bound=BaseModel)
_Finding = tuple[ErrorDetails, Place]

_ERRORS_WEIGHED = 200
_BLOCK = ("a block of keys", "Write 'key: value' lines indented under it, or {key: value}.")
_LIST = ("a list", "Write it as [a, b].")
_EXPECTED = {
    "model": _BLOCK,
    "dict": _BLOCK,
    "list": _LIST,
    "tuple": _LIST,
    "int": ("a whole number", "Write digits only, without separators."),
    "float": ("a number", "Write a plain number, with a point for decimals."),
    "finite": ("a finite number", "Give a finite value."),
    "bool": ("true or false", "Write one of the two."),
    "string": ("text", "Put it in quotes."),
}
_BOUNDS = {
    "greater_than": "more than {gt}",
    "greater_than_equal": "at least {ge}",
    "less_than": "less than {lt}",
    "less_than_equal": "at most {le}",
}


def validate(model_class: type[Model], data: Any, key: Key = ()) -> Model:
    """The model, or an InputError under `key`; `Document.locating` adds the file and line."""
    try:
        return model_class.model_validate(data)
    except ValidationError as failure:
        details = failure.errors(include_url=False)[:_ERRORS_WEIGHED]
    walker = SchemaWalker(model_class)
    findings = _closest_attempts([(detail, walker.place(detail["loc"])) for detail in details])
    error = _explain(*min(findings, key=lambda finding: _rank(*finding)))
    error.key = (*key, *error.key)
    raise error


def _closest_attempts(findings: list[_Finding]) -> list[_Finding]:
    """A union without a tag reports on every member; keep the one that came closest."""
    misfit: Counter[Key] = Counter()
    for detail, place in findings:
        if place.attempt:
            refused_outright = detail["loc"] == place.attempt
            wrong_kind = refused_outright and detail["type"].endswith("_type")
            misfit[place.attempt] += _ERRORS_WEIGHED * (refused_outright + wrong_kind) + 1
    closest: dict[Key, Key] = {}
    for attempt in sorted(misfit, key=misfit.__getitem__):
        closest.setdefault(attempt[:-1], attempt)
    kept = {(), *closest.values()}
    return [finding for finding in findings if finding[1].attempt in kept]


def _rank(detail: ErrorDetails, place: Place) -> int:
    """Causes before their consequences: a wrong type makes keys unknown, a typo one missing."""
    kind = detail["type"]
    if kind in ("literal_error", "union_tag_invalid"):
        return 0
    if kind == "extra_forbidden":
        return 1 if get_close_matches(str(place.key[-1]).lower(), place.known) else 2
    return 4 if kind == "missing" else 3


def _explain(detail: ErrorDetails, place: Place) -> InputError:
    kind, value, context = detail["type"], detail["input"], detail.get("ctx", {})
    key = place.key
    if isinstance(reason := context.get("error"), Invalid):
        return InputError(reason.cause, reason.remedy, (*key, *reason.key))
    if kind == "extra_forbidden":
        return _unknown_key(str(key[-1]), place)
    if kind == "missing":
        if isinstance(key[-1], int):
            return InputError("the list is too short", "Add the missing entries.", key[:-1])
        return InputError("this key is missing", f"Add '{key[-1]}: ...'.", key)
    if kind.startswith("union_tag") and isinstance(value, dict):
        return _bad_tag(value, context, key)
    if value is None:
        return InputError("the value is missing", "Give one, or remove the key.", key)
    if kind == "literal_error":
        choices = _choices(context["expected"])
        return InputError(f"{_shown(value)} is not a choice", suggestion(str(value), choices), key)
    return InputError(*_bad_value(detail), key)


def _unknown_key(name: str, place: Place) -> InputError:
    remedy = suggestion(name, place.known)
    if name in place.elsewhere:
        remedy = f"It goes with '{place.elsewhere[name]}'. {remedy}"
    return InputError(f"unknown key '{name}'", remedy, place.key)


def _bad_tag(block: dict[Any, Any], context: dict[str, Any], key: Key) -> InputError:
    name = context["discriminator"].strip("'")
    if "expected_tags" in context:
        remedy = suggestion(context["tag"], _choices(context["expected_tags"]))
        return InputError(f"unknown {name} {_shown(block.get(name))}", remedy, (*key, name))
    for given in map(str, block):
        if get_close_matches(given.lower(), [name], cutoff=0.7):
            return InputError(f"unknown key '{given}'", f"Did you mean '{name}'?", (*key, given))
    return InputError("this key is missing", f"Add '{name}: ...'.", (*key, name))


def _bad_value(detail: ErrorDetails) -> tuple[str, str]:
    kind, value, context = detail["type"], detail["input"], detail.get("ctx", {})
    if kind in _BOUNDS:
        return f"{value} is out of range", f"It must be {_BOUNDS[kind].format(**context)}."
    if kind == "too_short":
        return "there are too few entries", f"Give at least {context['min_length']}."
    if kind == "too_long":
        return "there are too many entries", f"Give at most {context['max_length']}."
    if expected := _EXPECTED.get(kind.partition("_")[0]):
        return f"expected {expected[0]}, not {_shown(value)}", expected[1]
    return str(context.get("error", detail["msg"])), ""


def _choices(listing: str) -> list[str]:
    return [choice.strip("'") for choice in re.split(", | or ", listing)]


def _shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a block" if isinstance(value, dict) else "a list"
    text = str(value)
    return f"'{text}'" if len(text) <= 40 else f"'{text[:37]}...'"
