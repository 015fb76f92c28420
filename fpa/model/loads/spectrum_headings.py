"""Tell a response spectrum from a power spectrum by the words above its table."""

import re

from fpa.spec.datafiles import Table
from fpa.spec.errors import InputError

_PERIOD = re.compile(r"\W*(?:t[ _]?[ns1]?|p[eé]r[ií]od[eo]?s?)(?![a-z])", re.I)
# S_a is also written for the power spectrum of an acceleration, so it proves nothing alone.
_SYMBOL = re.compile(r"(?<![a-z])s_?[adev](?![a-z])", re.I)
_ORDINATE = re.compile(r"(?<![a-z])(?:ps[av]|srs|pseudo|spectral[ _]acc|rotd[0-9])", re.I)
_ACCELERATION = re.compile(r"[(\[_ ](?:g|c?m/s(?:ec)?(?:\^?2|²|/s))(?:[)\]]|\s*$)", re.I)
_TITLE = re.compile(r"(?:response|design|elastic|hazard)[ _-]spectr|antwortspektr", re.I)
_DENSITY = re.compile(r"psd|densit|power|/\s*\(?(?:hz|rad)|(?<!s)(?:\^2|²)|g2", re.I)
_RIGHT_TYPE = "`excitation: {type: response_spectrum, spectrum: {type: table, data: ...}}`"


def check_is_a_density(table: Table) -> tuple[str, ...]:
    """Refuse what is plainly a response spectrum, and warn of what may be one."""
    abscissa, ordinate = table.names or _unparted_header(table.heading)
    header, by_period = f"{abscissa}, {ordinate}"[:60], _PERIOD.match(abscissa)
    symbol, in_g = _SYMBOL.search(ordinate), _ACCELERATION.search(ordinate)
    titled = _TITLE.search(table.heading)
    signs = sum(map(bool, (by_period, symbol, in_g, titled)))
    if not _DENSITY.search(ordinate) and (_ORDINATE.search(ordinate) or signs > 1):
        raise InputError(
            f"the header '{header}' is that of a response spectrum, not of a power spectrum",
            f"Use {_RIGHT_TYPE}, with periods in the first column.",
        )
    if by_period:
        raise InputError(
            f"the table's header says '{abscissa}', which is a period or a time, not a frequency",
            f"Convert it to a density against frequency. For a design spectrum, use {_RIGHT_TYPE}.",
        )
    if not signs or _DENSITY.search(table.heading):
        return ()
    return (
        "A table is read as a power spectral density, but its header suggests a response spectrum. "
        "If it is one, use `type: response_spectrum`; if not, write PSD in the header.",
    )


def _unparted_header(heading: str) -> tuple[str, str]:
    """Between spaces, a header such as `T (s) Sa (g)` does not fall into two names."""
    lines = [line.strip("#%! \t") for line in heading.split("\n")[-2:]]
    for line in reversed(lines):
        if found := re.fullmatch(r"(\w+\s*(?:[(\[].*?[)\]])?)\s+(\w+\s*(?:[(\[].*?[)\]])?)", line):
            return found[1], found[2]
    return "", ""
