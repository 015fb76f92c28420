"""Where a sweep's design value, fragility and risk stand in its file."""

from typing import Any

from fpa.results.hdf5 import Tree
from fpa.results.missing import ends_of, floats, interval_of, or_nan, or_none
from fpa.results.types import Contribution, Design, Estimate, Fragility, Risk, Sweep


def pack_findings(sweep: Sweep) -> Tree:
    return {
        "design": _pack_design(sweep.design) if sweep.design else None,
        "fragility": _pack_fragility(sweep.fragility) if sweep.fragility else None,
        "risk": _pack_risk(sweep.risk) if sweep.risk else None,
    }


def unpack_findings(tree: Tree) -> dict[str, Any]:
    readers = {"design": _unpack_design, "fragility": _unpack_fragility, "risk": _unpack_risk}
    return {name: read(tree[name]) for name, read in readers.items() if name in tree}


def _pack_design(design: Design) -> Tree:
    return {
        "target_probability": float(design.target_probability),
        "value": or_nan(design.value),
        "ci95": ends_of(design.ci95),
        "warnings": list(design.warnings),
    }


def _unpack_design(tree: Tree) -> Design:
    return Design(
        target_probability=tree["target_probability"],
        value=or_none(tree["value"]),
        ci95=interval_of(tree["ci95"]),
        warnings=tuple(tree["warnings"]),
    )


def _pack_fragility(fragility: Fragility) -> Tree:
    return {
        "median": _pack_estimate(fragility.median),
        "dispersion": _pack_estimate(fragility.dispersion),
        "warnings": list(fragility.warnings),
    }


def _unpack_fragility(tree: Tree) -> Fragility:
    return Fragility(
        median=_unpack_estimate(tree["median"]),
        dispersion=_unpack_estimate(tree["dispersion"]),
        warnings=tuple(tree["warnings"]),
    )


def _pack_risk(risk: Risk) -> Tree:
    parts = risk.contributions
    columns = {
        "low": floats([part.low for part in parts]),
        "high": floats([part.high for part in parts]),
        "share": floats([part.share.value for part in parts]),
        "ci95": floats([ends_of(part.share.ci95) for part in parts]),
    }
    return {
        "annual_rate": _pack_estimate(risk.annual_rate),
        "years": float(risk.years),
        "probability": _pack_estimate(risk.probability),
        "converged": bool(risk.converged),
        "contributions": columns if parts else None,
        "hazard": floats(risk.hazard),
        "warnings": list(risk.warnings),
    }


def _unpack_risk(tree: Tree) -> Risk:
    parts = tree.get("contributions")
    rows = zip(*(parts[k] for k in ("low", "high", "share", "ci95")), strict=True) if parts else ()
    return Risk(
        annual_rate=_unpack_estimate(tree["annual_rate"]),
        years=tree["years"],
        probability=_unpack_estimate(tree["probability"]),
        converged=bool(tree["converged"]),
        contributions=tuple(
            Contribution(float(low), float(high), Estimate(float(share), interval_of(ends)))
            for low, high, share, ends in rows
        ),
        hazard=tuple(map(tuple, tree["hazard"].tolist())),
        warnings=tuple(tree["warnings"]),
    )


def _pack_estimate(estimate: Estimate | None) -> Tree:
    value, interval = (estimate.value, estimate.ci95) if estimate else (None, None)
    return {"value": or_nan(value), "ci95": ends_of(interval)}


def _unpack_estimate(tree: Tree) -> Estimate | None:
    value = or_none(tree["value"])
    return None if value is None else Estimate(value, interval_of(tree["ci95"]))
