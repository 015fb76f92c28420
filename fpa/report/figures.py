"""Which figures a set of results has, in the order of the page, each with its caption."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from fpa.report import (
    drawing,
    earthquake_plots,
    estimate_plots,
    failure_modes,
    failure_plots,
    guide_plot,
    tables,
    wording,
)
from fpa.report.tables import Labelled
from fpa.results.summary import is_static
from fpa.results.types import Answer, Curve, Realisation, Result, Sweep

Named = tuple[str, Answer]
Drawn = Iterator[tuple[str, str, Figure]]  # name, caption, figure

_SWEEP_LINES = 6  # points of a sweep whose curves and traces are overlaid
_REALISATIONS = 2
_SHARES = 15
_FAINT_SHARE = 0.001  # its bar would be thinner than a line


@dataclass(frozen=True)
class Picture:
    name: str  # fit for a file name: it holds nothing that a user wrote
    section: str
    caption: str
    content: bytes
    undrawn: set[str]


def pictures(results: Sequence[Labelled], file_format: str) -> list[Picture]:
    """Every figure that the results have data for, as PNG, SVG or PDF."""
    answers = _overlaid(results)
    sections = {
        "Fragility and risk": _decisions(results),
        "Along time": _along_time(answers),
        "Estimates compared": _compared(results),
        "Convergence": _convergence(answers),
        "The guide": _guides(results),
        "How it fails": _realisations(results),
        "Shares of the criteria": _shares(results),
        "Ground motion": _spectra(results),
    }
    found: list[Picture] = []
    seen: list[str] = []
    with drawing.house_style():
        for section, figures in sections.items():
            for name, caption, figure in figures:
                seen.append(name)
                unique = name if seen.count(name) == 1 else f"{name}-{seen.count(name)}"
                image = drawing.save(figure, file_format)
                found.append(Picture(unique, section, caption, image.content, image.undrawn))
    return found


def _named(label: str, result: Result | Sweep, *, alone: bool) -> list[Named]:
    """A result's answers, each named by no more than it takes to tell it from the others."""
    prefix = "" if alone else label
    if isinstance(result, Result):
        return [(prefix, result.answer)]
    variable = "" if result.kind == "method" else f"{wording.swept(result)} "
    return [
        (_join(prefix, variable + wording.swept_value(point.value)), point.answer)
        for point in result.points
    ]


def _overlaid(results: Sequence[Labelled]) -> list[Named]:
    answers = []
    for label, result in results:
        named = _named(label, result, alone=len(results) == 1)
        spread = np.linspace(0, len(named) - 1, min(len(named), _SWEEP_LINES))
        answers += [named[round(position)] for position in spread]
    return answers


def _decisions(results: Sequence[Labelled]) -> Drawn:
    for label, result in results:
        if not isinstance(result, Sweep) or result.fragility is None:
            continue
        name = label * (len(results) > 1)
        caption = "The fragility curve with its 95% band, on a linear and a logarithmic scale."
        yield "fragility", caption, _titled(earthquake_plots.fragility(result), name)
        if result.risk and result.risk.contributions:
            figure = earthquake_plots.sources_of_risk(result.risk, result.variable)
            caption = (
                "The hazard curve, and where the annual rate of failure comes from. A bar's area "
                "is its share, and its line the 95% interval."
            )
            yield "risk", caption, _titled(figure, name)


def _spectra(results: Sequence[Labelled]) -> Drawn:
    for label, result in results:
        named = _named(label, result, alone=len(results) == 1)
        found = [(name, spectra) for name, a in named if (spectra := tables.response_spectra(a))]
        for name, spectra in found[-1:]:
            is_common = all(others == spectra for _, others in found)
            title = label * (len(results) > 1) if is_common else name
            for match in spectra:
                caption = (
                    f"The response spectrum of input {match['input']} at {100 * match['damping']:g}"
                    f"% damping, beside the {match['fitted_to']} that it was fitted to. The band "
                    "runs from the 16th to the 84th percentile of the simulated motions."
                )
                figure = _titled(earthquake_plots.spectrum_match(match), title)
                yield "response-spectrum", caption, figure


def _along_time(answers: list[Named]) -> Drawn:
    """Rates apart from probabilities, whose bounds and approximations share one plot."""
    groups: dict[str, list[tuple[str, str, Curve]]] = {"probability": [], "rate": []}
    for name, answer in answers:
        for key, curve in answer.curves.items():
            if len(curve.time):
                groups["rate" if "rate" in key.split("_") else "probability"].append(
                    (name, key, curve)
                )
    for kind, curves in groups.items():
        if not any((curve.value > 0).any() for _, _, curve in curves):
            continue
        keys = list(dict.fromkeys(key for _, key, _ in curves))
        quantity = wording.curve_name(keys[0] if len(keys) == 1 else kind)
        lines = [
            (name if len(keys) == 1 else _join(name, wording.curve_name(key)), curve)
            for name, key, curve in curves
        ]
        caption = f"{quantity} against time."
        if keys == ["first_passage"]:
            caption = "P(t), the probability of failure by time t."
        if any(curve.error is not None for _, curve in lines):
            caption += " The band is the 95% interval at each time."
        yield f"{kind}-time", caption, estimate_plots.along_time(lines, quantity)


def _compared(results: Sequence[Labelled]) -> Drawn:
    curves: dict[tuple[str, str], list[tuple[str, Sweep]]] = {}
    rows: dict[str, list[Named]] = {}
    for label, result in results:
        if isinstance(result, Sweep) and _is_curve(result):
            axes = (wording.swept(result), wording.quantity(result.points[0].answer))
            curves.setdefault(axes, []).append((label, result))
        elif isinstance(result, Sweep) or len(results) > 1:
            for name, answer in _named(label, result, alone=len(results) == 1):
                rows.setdefault(answer.quantity, []).append((name, answer))
    for (variable, quantity), sweeps in curves.items():
        if len(sweeps) == 1 and sweeps[0][1].fragility:  # it has a figure of its own
            continue
        caption = f"{quantity} against {variable}, with the 95% interval of each sampled point."
        yield "sweep", caption, estimate_plots.against_value(sweeps)
    for named in rows.values():
        if len(named) > 1:
            caption = "The estimates, with their 95% intervals. An approximation has none."
            yield "comparison", caption, estimate_plots.side_by_side(named)


def _is_curve(sweep: Sweep) -> bool:
    return bool(sweep.points) and not any(isinstance(p.value, str) for p in sweep.points)


def _convergence(answers: list[Named]) -> Drawn:
    traces = [(name, a.trace) for name, a in answers if a.trace and (a.trace.estimate > 0).any()]
    if traces:
        caption = "The estimate, with its 95% band, and its c.o.v. as the samples came in."
        yield "convergence", caption, estimate_plots.convergence(traces)


def _guides(results: Sequence[Labelled]) -> Drawn:
    for label, result in results:
        named = _named(label, result, alone=len(results) == 1)
        for name, answer in [entry for entry in named if guide_plot.has_peaks(entry[1])][-1:]:
            yield "guide", guide_plot.CAPTION, _titled(guide_plot.peaks(answer), name)


def _realisations(results: Sequence[Labelled]) -> Drawn:
    for label, result in results:
        if is_static(result.provenance.description):
            continue
        named = _named(label, result, alone=len(results) == 1)
        # Of a sweep, the last point that has one.
        for name, answer in [entry for entry in named if entry[1].realisations][-1:]:
            paths = failure_modes.paths_to_draw(answer, _REALISATIONS)
            paired = [(way, path) for way, path in paths if path.ordinary]
            for way, path in sorted(paired, key=lambda entry: entry[1].kind == "design_point")[:1]:
                figure = _titled(failure_plots.beside_ordinary(path), _join(name, way))
                yield "failing-and-ordinary", _contrast(path), figure
            for way, path in paths:
                if path.excitation or path.response:
                    kind = "design-point" if path.kind == "design_point" else "typical-failure"
                    figure = _titled(failure_plots.histories(path), _join(name, way))
                    yield kind, (f"{way}. " if way else "") + _story(path), figure


def _contrast(path: Realisation) -> str:
    failing = "the design point" if path.kind == "design_point" else "a typical failing path"
    passes = ", which passes the barrier too" * failure_plots.ordinary_fails(path)
    return (
        f"Left, {failing}, which meets its barrier (dashed) at t = {path.failure_time:.6g} "
        f"(dotted). Right, on the same scales, a path drawn at random{passes}."
    ) + _lead_in(path)


def _lead_in(path: Realisation) -> str:
    return " Before t = 0 the system is brought to its steady state." * bool(path.time[0] < 0)


def _story(path: Realisation) -> str:
    story = "The design point" if path.kind == "design_point" else "A typical failing path"
    if path.beta is not None:
        story += f" (beta = {wording.beta(path.beta)})"
    story += (
        f". Criterion {path.criterion} meets its barrier (dashed) "
        f"at t = {path.failure_time:.6g} (dotted).{_lead_in(path)}"
    )
    for what, shown, total in (
        ("inputs", failure_plots.shown_inputs(path), path.excitation),
        ("criteria, those nearest to failure,", failure_plots.shown_criteria(path), path.response),
    ):
        if len(shown) < len(total):
            story += f" {len(shown)} of {len(total)} {what} are shown."
    if path.parameters:
        values = ", ".join(f"{name} = {value:.4g}" for name, value in path.parameters.items())
        story += f" Random parameters: {values}."
    return story


def _shares(results: Sequence[Labelled]) -> Drawn:
    for label, result in results:
        named = _named(label, result, alone=len(results) == 1)
        for name, answer in [entry for entry in named if len(entry[1].shares) > 1][-1:]:
            static = is_static(result.provenance.description)
            rows = min(_SHARES, 1 + sum(share >= _FAINT_SHARE for share in answer.shares.values()))
            figure = failure_plots.shares(tables.largest_shares(answer, max(rows, 3)), static)
            caption = "How often each criterion is the first to fail."
            caption = "Each criterion's share of the failures." if static else caption
            yield "shares", caption, _titled(figure, name)


def _join(*parts: str) -> str:
    return ", ".join(part for part in parts if part)


def _titled(figure: Figure, name: str) -> Figure:
    if name:
        drawing.literal(figure.suptitle("", fontsize=9, fontweight="bold"), name, 80)
        figure.set_figheight(figure.get_figheight() + 0.2)
    return figure
