"""The verdicts of `fpa verify`, as text and as JUnit XML."""

from collections import Counter
from collections.abc import Sequence
from xml.etree import ElementTree

from fpa.report.wording import visible
from fpa.results.verdict import Verdict

_ELEMENTS = {
    "passed": "system-out",
    "mismatch": "failure",
    "inconclusive": "failure",
    "error": "error",
    "skipped": "skipped",
}


def line(verdict: Verdict) -> str:
    place = "" if verdict.message.startswith(verdict.file) else f"{verdict.file}  "
    return visible(f"{verdict.outcome.upper():<13}{place}{verdict.message}")


def totals(verdicts: Sequence[Verdict]) -> str:
    counts = Counter(verdict.outcome for verdict in verdicts)
    return ", ".join(f"{count} {outcome}" for outcome, count in counts.most_common())


def junit(verdicts: Sequence[Verdict]) -> bytes:
    counts = Counter(_ELEMENTS[verdict.outcome] for verdict in verdicts)
    summary = {
        "name": "fpa verify",
        "tests": str(len(verdicts)),
        "failures": str(counts["failure"]),
        "errors": str(counts["error"]),
        "skipped": str(counts["skipped"]),
        "time": f"{sum(verdict.seconds for verdict in verdicts):.3f}",
    }
    root = ElementTree.Element("testsuites", summary)
    suite = ElementTree.SubElement(root, "testsuite", summary)
    for verdict in verdicts:
        name, seconds = visible(verdict.file), f"{verdict.seconds:.3f}"
        case = ElementTree.SubElement(suite, "testcase", name=name, classname="fpa", time=seconds)
        detail = ElementTree.SubElement(case, _ELEMENTS[verdict.outcome])
        detail.text = visible(verdict.message)
        if verdict.outcome != "passed":
            detail.set("message", detail.text)
    ElementTree.indent(root)
    content: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return content + b"\n"
