"""Where each field of a result stands in its file. docs/result-format.md is the specification."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fpa.results.findings_layout import pack_findings, unpack_findings
from fpa.results.hdf5 import Tree
from fpa.results.missing import ends_of, floats, interval_of, or_nan, or_none
from fpa.results.summary import plain
from fpa.results.types import (
    Answer,
    Curve,
    Floats,
    OrdinaryPath,
    Provenance,
    Realisation,
    Result,
    Sweep,
    SweepPoint,
    Trace,
)


def pack(result: Result | Sweep) -> Tree:
    shared = {
        "evaluations": int(result.evaluations),
        "seed": int(result.seed),
        "seconds": float(result.seconds),
        "provenance": _pack_provenance(result.provenance),
        "progress": np.frombuffer(result.progress, np.uint8),
    }
    if isinstance(result, Result):
        return {"kind": "run", **shared, **_pack_answer(result.answer)}
    return {"kind": "sweep", **shared, **_pack_sweep(result)}


def unpack(tree: Tree) -> Result | Sweep:
    shared: dict[str, Any] = {
        "evaluations": int(tree["evaluations"]),
        "seed": int(tree["seed"]),
        "seconds": tree["seconds"],
        "provenance": _unpack_provenance(tree["provenance"]),
        "progress": tree["progress"].tobytes(),
    }
    if tree["kind"] == "run":
        return Result(answer=_unpack_answer(tree), **shared)
    points = tuple(
        SweepPoint(
            value=point["value"],
            answer=_unpack_answer(point),
            evaluations=int(point["evaluations"]),
            seconds=point["seconds"],
        )
        for point in _in_order(tree.get("points", {}))
    )
    return Sweep(
        kind=tree["swept"],
        variable=tree["variable"],
        points=points,
        **unpack_findings(tree),
        **shared,
    )


def _pack_sweep(sweep: Sweep) -> Tree:
    points = [
        {
            "value": point.value if isinstance(point.value, str) else float(point.value),
            "evaluations": int(point.evaluations),
            "seconds": float(point.seconds),
            **_pack_answer(point.answer),
        }
        for point in sweep.points
    ]
    values = [point.value for point in sweep.points]
    textual = any(isinstance(value, str) for value in values)
    return {
        "swept": sweep.kind,
        "variable": sweep.variable,
        "points": _numbered(points),
        **pack_findings(sweep),
        # The curve again as whole columns, for readers without fpa.
        "values": list(map(str, values)) if textual else floats(values),
        **{
            column: np.array([point[column] for point in points])
            for column in ("estimate", "cov", "ci95", "beta", "converged")
        },
    }


def _pack_answer(answer: Answer) -> Tree:
    return {
        "method": answer.method,
        "quantity": answer.quantity,
        "estimate": or_nan(answer.estimate),
        "cov": or_nan(answer.cov),
        "ci95": ends_of(answer.ci95),
        "beta": or_nan(answer.beta),
        "converged": bool(answer.converged),
        "samples": int(answer.samples),
        "warnings": list(answer.warnings),
        "notes": list(answer.notes),
        "details": json.dumps(plain(answer.details, strict=False)),
        "trace": _columns(answer.trace) if answer.trace else None,
        "curves": _named({k: _columns(c) for k, c in answer.curves.items()}, ours=True),
        "arrays": _named({k: np.asarray(a) for k, a in answer.arrays.items()}, ours=True),
        "shares": _number_table(answer.shares),
        "realisations": _numbered(map(_pack_realisation, answer.realisations)),
    }


def _unpack_answer(tree: Tree) -> Answer:
    trace = tree.get("trace")
    curves = _members(tree.get("curves"))
    return Answer(
        method=tree["method"],
        quantity=tree["quantity"],
        estimate=or_none(tree["estimate"]),
        cov=or_none(tree["cov"]),
        ci95=interval_of(tree["ci95"]),
        converged=bool(tree["converged"]),
        samples=int(tree["samples"]),
        warnings=tuple(tree["warnings"]),
        notes=tuple(tree["notes"]),
        details=json.loads(tree["details"]),
        trace=Trace(trace["samples"], trace["estimate"], trace["cov"]) if trace else None,
        curves={key: Curve(c["time"], c["value"], c.get("error")) for key, c in curves.items()},
        arrays={key: np.asarray(array) for key, array in _members(tree.get("arrays")).items()},
        shares=_rows(tree.get("shares")),
        realisations=tuple(map(_unpack_realisation, _in_order(tree.get("realisations", {})))),
    )


def _pack_realisation(path: Realisation) -> Tree:
    return {
        "kind": path.kind,
        "criterion": path.criterion,
        "failure_time": float(path.failure_time),
        "beta": or_nan(path.beta),
        "u": floats(path.u),
        "time": floats(path.time),
        "excitation": _histories(path.excitation),
        "response": _histories(path.response),
        "barrier": _histories(path.barrier),
        "side": _text_table(path.side),
        "parameters": _number_table(path.parameters),
        "ordinary": _pack_ordinary(path.ordinary) if path.ordinary else None,
    }


def _pack_ordinary(path: OrdinaryPath) -> Tree:
    histories = {"response": floats(path.response), "barrier": floats(path.barrier)}
    return {"excitation": _histories(path.excitation), **histories}


def _unpack_realisation(tree: Tree) -> Realisation:
    return Realisation(
        kind=tree["kind"],
        criterion=tree["criterion"],
        failure_time=tree["failure_time"],
        beta=or_none(tree["beta"]),
        u=tree["u"],
        time=tree["time"],
        excitation=_members(tree.get("excitation")),
        response=_members(tree.get("response")),
        barrier=_members(tree.get("barrier")),
        side=_rows(tree.get("side")),
        parameters=_rows(tree.get("parameters")),
        ordinary=_unpack_ordinary(tree["ordinary"]) if "ordinary" in tree else None,
    )


def _unpack_ordinary(tree: Tree) -> OrdinaryPath:
    return OrdinaryPath(_members(tree.get("excitation")), tree["response"], tree["barrier"])


def _pack_provenance(provenance: Provenance) -> Tree:
    return {
        "name": provenance.name,
        "problem_text": provenance.problem_text,
        "overrides": list(provenance.overrides),
        "created": provenance.created,
        "files": _named({k: np.frombuffer(b, np.uint8) for k, b in provenance.files.items()}),
        "description": _text_table(provenance.description),
        "equations": json.dumps(provenance.equations) if provenance.equations else None,
        "versions": _text_table(provenance.versions),
    }


def _unpack_provenance(tree: Tree) -> Provenance:
    return Provenance(
        name=tree["name"],
        problem_text=tree["problem_text"],
        overrides=tuple(tree["overrides"]),
        created=tree["created"],
        files={name: raw.tobytes() for name, raw in _members(tree.get("files")).items()},
        description=_rows(tree.get("description")),
        equations=json.loads(tree.get("equations", "{}")),
        versions=_rows(tree.get("versions")),
    )


def _named(members: Mapping[str, Any], *, ours: bool = False) -> Tree | None:
    """Members under their position in `names`. Only a plain name of our own becomes a path."""
    if not members:
        return None
    tree: Tree = {"names": list(members)}
    for position, (name, member) in enumerate(members.items()):
        readable = ours and name != "names" and re.fullmatch("[a-z][a-z0-9_]*", name)
        tree[name if readable else str(position)] = member
    return tree


def _members(tree: Tree | None) -> dict[str, Any]:
    if tree is None:
        return {}
    return {
        name: tree[str(position) if str(position) in tree else name]
        for position, name in enumerate(tree["names"])
    }


def _histories(histories: Mapping[str, Floats]) -> Tree | None:
    return _named({name: floats(history) for name, history in histories.items()})


def _number_table(rows: Mapping[str, float]) -> Tree | None:
    return {"names": list(rows), "values": floats(list(rows.values()))} if rows else None


def _text_table(rows: Mapping[str, str]) -> Tree | None:
    return {"names": list(rows), "values": list(rows.values())} if rows else None


def _rows(table: Tree | None) -> dict[str, Any]:
    if table is None:
        return {}
    return dict(zip(table["names"], plain(table["values"], strict=False), strict=True))


def _columns(record: Trace | Curve) -> Tree:
    return {key: np.asarray(column) for key, column in vars(record).items() if column is not None}


def _numbered(members: Iterable[Tree]) -> Tree:
    return {str(position): member for position, member in enumerate(members)}


def _in_order(tree: Tree) -> list[Tree]:
    return [tree[str(position)] for position in range(len(tree))]
