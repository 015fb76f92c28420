"""Numbers and names as every kind of report writes them."""

import math
import unicodedata

from fpa.results.types import Answer, Design, Sweep

MISSING = "-"
_UNDERFLOW = 1e-280  # a bound below this comes from the range of floats, not from samples

_QUANTITIES = {"probability": "Failure probability", "rate": "Crossing rate", "time": "Time"}
_CURVES = {
    "first_passage": "First-passage probability",
    "exceedance": "Exceedance probability",
    "poisson": "Poisson approximation",
    "vanmarcke": "Vanmarcke approximation",
}
# Control characters, lone surrogates, line separators, and marks that reverse the text's direction.
_UNSAFE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
_REORDERING = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def visible(text: str, keep: str = "") -> str:
    """The text with characters that would act instead of print spelt out, as in `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if _acts(c) and c not in keep else c for c in text)


def _acts(character: str) -> bool:
    return (
        unicodedata.category(character) in _UNSAFE_CATEGORIES
        or unicodedata.bidirectional(character) in _REORDERING
        or character in "\ufffe\uffff"  # not allowed in XML, and so not in SVG
    )


def number(value: float | None, digits: int = 4) -> str:
    if value is None or math.isnan(value):
        return MISSING
    if value != 0 and abs(value) < 0.01:
        return f"{value:.{digits - 1}e}"
    if 0.99 < value < 1:  # the distance from 1 is what matters here, so do not round it away
        digits = min(16, digits - 2 - math.floor(math.log10(1 - value)))
    return f"{value:.{digits}g}"


def significant(value: float) -> str:
    """A result with its trailing zeros, so that a column of them shows one precision."""
    return f"{value:#.4g}" if 0.01 <= abs(value) < 0.99 else number(value)


def percent(fraction: float | None) -> str:
    if fraction is None or not math.isfinite(fraction):
        return MISSING
    return f"{fraction:.1%}" if fraction >= 0.001 else f"{100 * fraction:.2g}%"


def interval(ends: tuple[float, float] | None) -> str:
    return MISSING if ends is None else f"{significant(ends[0])} to {significant(ends[1])}"


def beta(value: float | None) -> str:
    return MISSING if value is None else f"{value:.3f}"


def quantity(answer: Answer) -> str:
    return _QUANTITIES.get(answer.quantity, answer.quantity)


def curve_name(key: str) -> str:
    return _CURVES.get(key) or key[:1].upper() + key[1:].replace("_", " ")


def limit_state(criterion: str, side: str) -> str:
    return f"{criterion} ({side})" if side else criterion


def share_of(static: bool) -> str:
    return "share of failures" if static else "share of first failures"


def is_approximation(answer: Answer) -> bool:
    """Whether the number comes without a measure of its error."""
    return answer.estimate is not None and answer.cov is None and answer.ci95 is None


def is_deterministic(answer: Answer) -> bool:
    """Whether the answer is 0 because the problem's only path is safe."""
    return answer.details.get("deterministic") is True and answer.estimate == 0


def estimate(answer: Answer) -> str:
    if is_deterministic(answer):
        return "0"
    if answer.upper_bound is not None and answer.upper_bound < _UNDERFLOW:
        return f"below {answer.upper_bound:.0e}"
    if answer.upper_bound is not None:
        return f"no failure seen: below {number(answer.upper_bound, 3)}"
    return "no estimate" if answer.estimate is None else significant(answer.estimate)


def uncertainty(answer: Answer) -> str:
    """What qualifies the estimate, to stand in brackets after it."""
    if is_deterministic(answer):
        return "nothing random reaches the outputs"
    if answer.upper_bound is not None:
        return "too small to compute" if answer.upper_bound < _UNDERFLOW else "95% confidence"
    if is_approximation(answer):
        return "an approximation, with no error bar"
    if answer.cov == 0 and (answer.ci95 is None or answer.ci95[0] == answer.ci95[1]):
        return "no sampling error"
    parts = [f"95% interval {interval(answer.ci95)}"] if answer.ci95 else []
    if percent(answer.cov) != MISSING:
        parts.append(f"c.o.v. {percent(answer.cov)}")
    return ", ".join(parts)


def swept(sweep: Sweep) -> str:
    """The name of what a sweep varies."""
    return sweep.variable if sweep.kind == "parameter" else sweep.kind


def varied(sweep: Sweep) -> str:
    phrases = {"threshold": "the threshold", "factor": "a factor on every threshold"}
    return phrases.get(sweep.kind, swept(sweep))


def swept_value(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.8g}"


def design(sweep: Sweep, found: Design) -> str:
    target = f"A probability of {number(found.target_probability, 3)}"
    if found.value is None:
        return f"{target}: no {swept(sweep)} was found that gives it."
    within = f" (95% interval {interval(found.ci95)})" if found.ci95 else ""
    return f"{target} is met at {swept(sweep)} = {number(found.value)}{within}."
