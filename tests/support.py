"""Short ways to build and solve problems, and the one statistical check."""

import math
from pathlib import Path

from click.testing import CliRunner

from fpa.cli import main
from fpa.solvers.context import SerialPool
from fpa.spec.document import document_from_dict, read_document
from fpa.study.plan import plan
from fpa.study.run import run

CONFIGS = Path(__file__).parent.parent / "configs"
SEED = 1
STANDARD_ERRORS = 4


def document(source, *overrides):
    """`source` is the name of a file in configs/, or a problem as a dict."""
    if isinstance(source, dict):
        return document_from_dict(source).with_overrides(*overrides)
    return read_document(CONFIGS / f"{source}.yaml", overrides)


def problem_of(source, *overrides):
    return plan(document(source, *overrides)).problem.tuned()


def solved(source, *overrides, seed=SEED, **solver):
    settings = [f"solver.{key}={value}" for key, value in solver.items()]
    return run(plan(document(source, *overrides, *settings)), seed=seed, pool=SerialPool())


def assert_agrees(answer, reference, reference_cov=0.0):
    assert answer.converged, answer.warnings
    error = math.hypot(answer.cov, reference_cov)
    assert abs(math.log(answer.estimate / reference)) <= STANDARD_ERRORS * error


def fpa(*arguments):
    return CliRunner().invoke(main, [str(a) for a in arguments], catch_exceptions=False)
