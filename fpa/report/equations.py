"""The equations of a result, in the groups and the order of the page."""

from dataclasses import dataclass

from markupsafe import Markup

from fpa.report import mathml
from fpa.results.types import Provenance

_HEADINGS = {
    "system": "System",
    "loads": "Loads",
    "failure": "Fails if",
    "where": "Where",
    "parameters": "Parameters",
}
# What to say of a group whose equations hold this operator, or this ending of a name.
_REMARKS = {
    "<-": "An arrow sets a state: at an event, or else after every substep.",
    ":drive": "A drive is the input's random source. For white noise it is a new standard normal "
    "number in each step; for pulses, their sizes.",
    ":signal": "A signal is the input's Gaussian process, which the problem file describes.",
}


@dataclass(frozen=True)
class Group:
    key: str
    heading: str
    lines: list[Markup]
    remark: str


def groups(provenance: Provenance) -> list[Group]:
    found = []
    for key, heading in _HEADINGS.items():
        if trees := provenance.equations.get(key):
            remark = " ".join(text for mark, text in _REMARKS.items() if _holds(trees, mark))
            heading += " any holds" * (key == "failure" and len(trees) > 1)
            found.append(Group(key, heading, [mathml.line(tree) for tree in trees], remark))
    return found


def _holds(tree: mathml.Tree, ending: str) -> bool:
    if isinstance(tree, list):
        return any(_holds(part, ending) for part in tree)
    return isinstance(tree, str) and tree.endswith(ending)
