"""Slips in YAML text, explained in the terms of someone who is typing equations."""

import re

import yaml

from fpa.spec.errors import InputError

DECIMAL_REMEDY = "Write decimals with a point: 0.05, not 0,05."
QUOTE_REMEDY = 'Put the expression in quotes, as in v: "-x".'
SPACE_REMEDY = "Put a space after the colon."

_NO_SPACE = re.compile(r"^\s*(- )?\w+:[^\s:]")
_LINE_REMEDIES = (
    (r"^ *\t|:\t", "Indent with spaces, not tabs."),
    (_NO_SPACE.pattern, SPACE_REMEDY),
    (r"^\s*(- )?\w+\s*=", "Write 'key: value', not 'key = value'."),
    (r'"[^"]*\\', "Write paths with '/', or in single quotes."),
    (r":\s+([-?]\s|[*&!%@`<>|=])|!=", QUOTE_REMEDY),
    (r"^[^{\[]*: [^{\[]*: ", "Give each key a line of its own, and quote text that holds ': '."),
)


def syntax_error(error: Exception, text: str) -> InputError:
    """The parser's complaint, with a remedy chosen from the look of the line."""
    if isinstance(error, yaml.MarkedYAMLError):
        marks = [mark for mark in (error.problem_mark, error.context_mark) if mark]
        # A key without its colon is only noticed on the next line.
        if "simple key" in (error.context or ""):
            marks.reverse()
        result = InputError(f"not valid YAML: {error.problem}")
        lines = text.rstrip().split("\n")
        row = min(marks[0].line if marks else 0, len(lines) - 1)
        # So is `x:v`, which runs on into the next key as text.
        if row and "mapping values" in (error.problem or "") and _NO_SPACE.match(lines[row - 1]):
            row -= 1
        result.line = row + 1
        result.remedy = _remedy(lines[row], error.context or "", marks[-1].line + 1 if marks else 1)
        return result
    result = InputError("the text holds a control character", "Delete it, or retype the line.")
    if found := re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", text):
        result.line = text.count("\n", 0, found.start()) + 1
    return result


def _remedy(line: str, context: str, opened: int) -> str:
    for pattern, remedy in _LINE_REMEDIES:
        if re.search(pattern, line[:300]):
            return remedy
    if "flow" in context:
        return f"Check the commas and the closing of the bracket opened on line {opened}."
    if "quoted" in context:
        return f"Close the quote opened on line {opened}."
    return "Write 'key: value', and indent the keys of one block alike."


def check_bracketed_scalar(value: str, following: str) -> None:
    """Inside {...} and [...], YAML ends a value at any comma, even one between parentheses."""
    if following == "," and value.count("(") > value.count(")"):
        raise InputError(
            f"the comma after '{value}' ends the expression, because it stands in {{...}} or [...]",
            'Put the expression in quotes, as in "max(a, b)", and write decimals with a point.',
        )


def check_bare_key(key: str, preceding: str) -> None:
    """A key without a value inside {...} is usually the second half of something else."""
    if key[:1].isdigit() and re.search(r"[0-9], ?$", preceding):
        raise InputError(f"a comma splits the number before '{key}'", DECIMAL_REMEDY)
    if ":" in key:
        raise InputError(f"'{key}' is read as one word", SPACE_REMEDY)


def check_bracketed_list(source: str) -> None:
    """[1,2,3] is three numbers, but [0,05] and [2,5, 14] probably hold a decimal comma."""
    if re.search(r"[\[{'\"(.#]", source[1:]):
        return
    split = re.search(r"(?<!\w)[0-9]+,0[0-9]+", source)
    if not split and re.search(r"[,;] ", source):
        split = re.search(r"(?<!\w)[0-9]+,[0-9]+", source)
    if split:
        raise InputError(
            f"'{split[0]}' may be one number or two",
            "Write decimals with a point, and put a space after every comma of a list.",
        )
