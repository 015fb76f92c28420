"""`fpa sweep`."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fpa.cli.jobs import carry_out
from fpa.cli.options import RunOptions, run_options
from fpa.spec.errors import InputError

if TYPE_CHECKING:
    from fpa.results.types import Sweep
    from fpa.spec.document import Document
    from fpa.study.job import Job

MAX_RANGE = 1000
RANGE_POINTS = 20


def _numbers(ctx: click.Context, option: click.Parameter, text: str | None) -> list[float] | None:
    """A list with commas, or FROM:TO:COUNT for evenly spaced numbers."""
    if text is None:
        return None
    if ":" not in text:
        return [_number(item) for item in text.strip("[] ").rstrip(",").split(",")]
    first, last, *counts = map(_number, text.split(":"))
    count = counts[0] if counts else RANGE_POINTS
    if len(counts) > 1 or count % 1 or not 2 <= count <= MAX_RANGE or first == last:
        raise click.BadParameter(
            f"write FROM:TO:COUNT, with two different ends and 2 to {MAX_RANGE} points"
        )
    steps = int(count) - 1
    return [float(f"{(first * (steps - i) + last * i) / steps:.15g}") for i in range(steps + 1)]


def _settings(ctx: click.Context, option: click.Parameter, text: str) -> Sequence[float | str]:
    """Numbers, or else keywords and formulas."""
    if ":" in text or not re.search("[a-df-zA-DF-Z*/]", text):
        return _numbers(ctx, option, text) or []
    return [item.strip() for item in text.split(",")]


def _number(text: str) -> float:
    with suppress(ValueError):
        if math.isfinite(number := float(text.replace("\N{MINUS SIGN}", "-"))):
            return number
    raise click.BadParameter(f"{text.strip()!r} is not a finite number; write {_LIST}")


_config = click.argument("config", type=click.Path(path_type=Path, readable=False))
_LIST = "2,2.5,3 or FROM:TO:COUNT"


@click.group()
def sweep() -> None:
    """Solve a problem for several thresholds, values or methods."""


@sweep.command()
@_config
@click.option("--values", callback=_numbers, metavar="LIST", help=f"Thresholds: {_LIST}.")
@click.option(
    "--factors",
    callback=_numbers,
    metavar="LIST",
    help="Factors on all barriers, written the same way.",
)
@click.option(
    "--target-probability", type=float, metavar="P", help="Find the barrier with this probability."
)
@click.option(
    "--return-period",
    type=click.FloatRange(min=0.1, max=1e15),
    metavar="R",
    help="Find the barrier that is passed once in R periods of `long_term`, on average.",
)
@run_options
def thresholds(
    config: Path,
    values: list[float] | None,
    factors: list[float] | None,
    target_probability: float | None,
    return_period: float | None,
    options: RunOptions,
) -> None:
    """The probability against the barrier, from shared samples."""
    from fpa.study.sweeps import threshold_sweep

    if return_period is not None:
        if target_probability is not None:
            raise click.UsageError("Give --target-probability or --return-period, not both.")
        target_probability = -math.expm1(-1 / return_period)

    def prepare(document: "Document") -> "Job[Sweep]":
        if return_period is not None and document.spec.long_term is None:
            raise InputError(
                "a return period needs a `long_term` block", "Add one, or use --target-probability."
            )
        return threshold_sweep(
            document, values, factors=factors, target_probability=target_probability
        )

    carry_out([config], options, prepare)


@sweep.command()
@click.argument("name")
@_config
@click.option(
    "--values", callback=_settings, metavar="LIST", required=True, help=f"{_LIST}; or keywords."
)
@click.option(
    "--target-probability",
    type=float,
    metavar="P",
    help="Find the value with this probability, within the range of --values.",
)
@run_options
def parameter(
    name: str,
    config: Path,
    values: Sequence[float | str],
    target_probability: float | None,
    options: RunOptions,
) -> None:
    """The probability against a parameter or a setting.

    NAME is a parameter, `intensity`, or a dotted key such as time.duration.
    """
    from fpa.study.sweeps import parameter_sweep

    _refuse_swapped("parameter", name, config)
    prepare = partial(
        parameter_sweep, name=name, values=values, target_probability=target_probability
    )
    carry_out([config], options, prepare)


@sweep.command()
@click.argument("name")
@_config
@click.option(
    "--values", callback=_numbers, metavar="LIST", required=True, help=f"Amplitudes: {_LIST}."
)
@click.option(
    "--hazard", metavar="FILE", help="Amplitudes, and the annual rates at which they are exceeded."
)
@click.option("--years", type=float, metavar="T", help="The service life.  [default: 50]")
@run_options
def fragility(
    name: str,
    config: Path,
    values: list[float],
    hazard: str | None,
    years: float | None,
    options: RunOptions,
) -> None:
    """A fragility curve, and with --hazard the annual rate of failure.

    NAME is the load's amplitude: a parameter, a dotted key, or 'sqrt(intensity)'.
    """
    from fpa.study.sweeps import fragility_sweep

    _refuse_swapped("fragility", name, config)
    prepare = partial(fragility_sweep, name=name, values=values, hazard=hazard, years=years)
    carry_out([config], options, prepare)


def _refuse_swapped(command: str, name: str, config: Path) -> None:
    if Path(name).is_file() and not config.exists():
        raise InputError(
            "the name comes before the file", f"Write fpa sweep {command} NAME CONFIG."
        )


@sweep.command()
@_config
@click.option("--values", metavar="NAMES", help="With commas. Default: all that apply.")
@run_options
def methods(config: Path, values: str | None, options: RunOptions) -> None:
    """Compare methods on one problem."""
    from fpa.study.sweeps import method_sweep

    names = None if values is None else values.split(",")
    carry_out([config], options, lambda document: method_sweep(document, names))
