"""What the terminal and the HTML page both say, as rows of text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fpa.report import wording
from fpa.results.summary import plain
from fpa.results.types import Answer, Curve, Provenance, Result, Sweep

Fact = tuple[str, str]
Labelled = tuple[str, Result | Sweep]

_ANSWER_COLUMNS = ["estimate", "95% interval", "c.o.v.", "beta", "method", "evaluations", "status"]
_LISTED = 8  # entries of a list or mapping among the details; the rest are in --json
_CURVE_ROWS = 21
# Details with a place of their own in a report. A plug-in may use a name for something else.
_LISTS = ("failure_modes", "limit_states")
_RECORDS = {
    "audit": {"failures", "uncovered_share", "search_estimate", "search_evaluations"},
    "spot_check": {"estimate", "cov"},
}


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[str]]
    caption: str = ""


def labelled(results: Sequence[Result | Sweep], files: Sequence[str]) -> list[Labelled]:
    """Label results by their problem's name, or by file where that does not tell them apart."""
    names = [result.provenance.name for result in results]
    return [
        (name if name and names.count(name) == 1 else source, result)
        for name, source, result in zip(names, files, results, strict=True)
    ]


def answers(result: Result | Sweep) -> list[Answer]:
    return [result.answer] if isinstance(result, Result) else [p.answer for p in result.points]


def description(provenance: Provenance) -> list[Fact]:
    return [(key.capitalize(), text) for key, text in provenance.description.items()]


def cost(result: Result | Sweep) -> str:
    return f"{result.evaluations:,} evaluations in {result.seconds:.2f} s, seed {result.seed}"


def status(answer: Answer) -> str:
    return "converged" if answer.converged else "NOT CONVERGED"


def comparison(runs: Sequence[tuple[str, Result]]) -> Table:
    rows = [[label, *_answer_cells(run.answer, run.evaluations)] for label, run in runs]
    return Table(["result", *_ANSWER_COLUMNS], rows)


def sweep_points(sweep: Sweep) -> Table:
    rows = [
        [wording.swept_value(point.value), *_answer_cells(point.answer, point.evaluations)]
        for point in sweep.points
    ]
    first = "asked for" if sweep.kind == "method" else wording.swept(sweep)
    return Table([first, *_ANSWER_COLUMNS], rows)


def _answer_cells(answer: Answer, evaluations: int) -> list[str]:
    error = [wording.interval(answer.ci95), wording.percent(answer.cov)]
    if answer.upper_bound is not None:
        error = [wording.MISSING, wording.MISSING]
    elif wording.is_approximation(answer):
        error = ["approximation", wording.MISSING]
    rest = [wording.beta(answer.beta), answer.method, f"{evaluations:,}", status(answer)]
    return [wording.estimate(answer), *error, *rest]


def warnings(result: Result | Sweep) -> list[str]:
    findings = result.findings.values() if isinstance(result, Sweep) else ()
    own = [text for finding in findings for text in finding.warnings]
    return _remarks(result, [a.warnings for a in answers(result)]) + own


def notes(result: Result | Sweep) -> list[str]:
    return _remarks(result, [answer.notes for answer in answers(result)])


def _remarks(result: Result | Sweep, by_point: list[tuple[str, ...]]) -> list[str]:
    """Each remark once, with the points of a sweep that it concerns unless it concerns all."""
    if isinstance(result, Result):
        return list(by_point[0])
    concerned: dict[str, list[str]] = {}
    for point, remarks in zip(result.points, by_point, strict=True):
        for remark in dict.fromkeys(remarks):
            concerned.setdefault(remark, []).append(wording.swept_value(point.value))
    return [
        remark
        if len(values) == len(by_point)
        else f"({wording.swept(result)} {', '.join(values)}) {remark}"
        for remark, values in concerned.items()
    ]


def largest_shares(answer: Answer, limit: int) -> list[tuple[str, float]]:
    """At most `limit` shares, largest first; the last gathers any that do not fit."""
    ranked = sorted(answer.shares.items(), key=lambda share: -share[1])
    if len(ranked) <= limit:
        return ranked
    rest = ranked[limit - 1 :]
    return [*ranked[: limit - 1], (f"{len(rest)} others", sum(share for _, share in rest))]


def shares(answer: Answer, limit: int, static: bool = False) -> Table | None:
    if len(answer.shares) < 2:
        return None
    rows = [[name, wording.percent(share)] for name, share in largest_shares(answer, limit)]
    return Table(["criterion", wording.share_of(static)], rows)


def along_time(answer: Answer) -> list[Table]:
    """The curves that the analysis asked for, side by side where they share their times."""
    by_grid: dict[bytes, dict[str, Curve]] = {}
    for key, curve in answer.curves.items():
        if key != "first_passage" and len(curve.time):
            by_grid.setdefault(curve.time.tobytes(), {})[key] = curve
    return [_curve_table(curves) for curves in by_grid.values()]


def _curve_table(curves: dict[str, Curve]) -> Table:
    time = next(iter(curves.values())).time
    header, columns = [], []
    for key, curve in curves.items():
        header.append(key.replace("_", " "))
        columns.append(curve.value)
        if curve.error is not None:
            header.append("std. error")
            columns.append(curve.error)
    shown = np.linspace(0, len(time) - 1, min(len(time), _CURVE_ROWS)).round().astype(int)
    rows = [[f"{time[k]:.8g}", *(wording.number(float(c[k])) for c in columns)] for k in shown]
    caption = f"{len(shown)} of {len(time):,} times; --json gives them all."
    return Table(["t", *header], rows, caption if len(shown) < len(time) else "")


def records(answer: Answer, key: str) -> list[dict[str, Any]]:
    """A detail that is a list with an entry for each of some criteria, or else nothing."""
    found = plain(answer.details.get(key))
    fits = isinstance(found, list) and all(isinstance(r, dict) and "criterion" in r for r in found)
    return found if fits else []


def record(answer: Answer, key: str) -> dict[str, Any]:
    """A detail that has the keys expected of it, or else nothing."""
    found = plain(answer.details.get(key))
    return found if isinstance(found, dict) and found.keys() >= _RECORDS[key] else {}


def response_spectra(answer: Answer) -> list[dict[str, Any]]:
    """How each ground motion matches what it was fitted to."""
    found = plain(answer.details.get("response_spectra"))
    fits = isinstance(found, list) and all(isinstance(r, dict) and "fitted_to" in r for r in found)
    return found if fits else []


def _has_own_place(answer: Answer, key: str) -> bool:
    if key in _LISTS:
        return bool(records(answer, key))
    if key in _RECORDS:
        return bool(record(answer, key))
    if key == "integration_error":
        return isinstance(answer.details[key], int | float)
    if key == "deterministic":
        return wording.is_deterministic(answer)
    return key == "feedback_features" or (key == "beta" and answer.beta is not None)


def details(answer: Answer) -> list[Fact]:
    """The diagnostics that fit on a line each."""
    return [
        fact
        for key, value in plain(answer.details, strict=False).items()
        if not _has_own_place(answer, key)
        for fact in _facts(key.replace("_", " "), value, own_keys=key in ("weights", "window"))
    ]


def _facts(label: str, value: Any, *, own_keys: bool = False) -> Iterator[Fact]:
    if isinstance(value, dict):
        entries = [(k.replace("_", " ") if own_keys else k, v) for k, v in value.items()]
        flat = [f"{key} {text}" for key, item in entries if (text := _inline(item))]
        if flat:
            more = [f"and {len(flat) - _LISTED} more"] if len(flat) > _LISTED else []
            yield label, ", ".join(flat[:_LISTED] + more)
        nested = [(key, item) for key, item in entries if isinstance(item, dict)]
        for key, item in nested[:_LISTED]:
            yield from _facts(f"{label}: {key}", item)
        if len(nested) > _LISTED:
            yield label, f"and {len(nested) - _LISTED} more"
    elif text := _inline(value):
        yield label, text


def _inline(value: Any) -> str:
    """A scalar or a short list of them as text; anything else as nothing."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        value = float(f"{value:.13g}")  # so that a sum of shares is 1, and not 0.9999999999999999
        return f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else wording.number(value)
    if isinstance(value, list) and 0 < len(value) <= _LISTED:
        items = [_inline(item) for item in value]
        return f"[{', '.join(items)}]" if all(items) else ""
    return value if isinstance(value, str) else ""
