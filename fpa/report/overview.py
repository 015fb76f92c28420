"""What `fpa check` prints."""

from collections.abc import Sequence

from fpa.report.terminal import columns, joined, remark_lines, safe
from fpa.report.wording import number
from fpa.results.overview import Overview
from fpa.results.summary import is_static

_SHOWN = 8


def render(overview: Overview) -> str:
    facts = [(key.capitalize(), text) for key, text in overview.description.items()]
    loads = [(name, number(rms, 3)) for name, rms in overview.load_rms.items()]
    return joined(
        [
            [safe(overview.name), *columns(facts)],
            _modes(overview),
            _table("Loads, over the whole run (sampled)", ("Input", "RMS"), loads),
            _margins(overview),
            ["Methods that apply", *columns([[", ".join(overview.methods)]])],
            remark_lines("Warning", list(overview.warnings))
            + remark_lines("Note", list(overview.notes)),
        ]
    )


def _modes(overview: Overview) -> list[str]:
    rows = [
        (str(i), number(mode.frequency), number(mode.omega), f"{100 * mode.damping:.3g}%")
        for i, mode in enumerate(overview.modes, 1)
    ]
    return _table("Modes, at the initial state", ("Mode", "Hz", "rad/s", "Damping"), rows)


def _margins(overview: Overview) -> list[str]:
    source = f"rough, from {overview.paths} paths" if overview.paths else "exact"
    digits = 3 if overview.paths else 4
    rows = [
        (
            m.criterion,
            f"{m.time:g}",
            number(m.rms, digits),
            number(m.barrier + 0.0),
            f"{m.sigmas:.3g}",
        )
        for m in overview.margins
    ]
    header = ("Criterion", "At t", "RMS", "Barrier", "Sigmas")
    if is_static(overview.description):
        timeless = [(row[0], *row[2:]) for row in rows]
        heading = f"Outputs (rough, from {overview.paths} samples)"
        return _table(heading, (header[0], *header[2:]), timeless)
    return _table(f"Responses, where the barrier is nearest ({source})", header, rows)


def _table(heading: str, header: tuple[str, ...], rows: Sequence[tuple[str, ...]]) -> list[str]:
    if not rows:
        return []
    rest = [f"  and {len(rows) - _SHOWN} more; --json lists all"] if len(rows) > _SHOWN else []
    return [heading, *columns([header, *rows[:_SHOWN]]), *rest]
