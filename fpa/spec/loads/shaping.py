"""Envelopes, filters and means, which any random load may have."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag

from fpa.spec.datafiles import MatrixSpec
from fpa.spec.distributions import formula_or_block
from fpa.spec.expression import ONE
from fpa.spec.fields import Block, Formula, tag

MAX_FILTER_ORDER = 20


class TableSpec(Block):
    """Two columns; `columns` picks them from a wider table, by header or by number from 1."""

    type: Literal["table"]
    data: MatrixSpec
    columns: Annotated[list[int | str], Field(min_length=2, max_length=2)] | None = None


class TimeTableSpec(TableSpec):
    """Times and values, joined by straight lines, and zero outside them."""

    scale: Formula = ONE


class RecordSpec(Block):
    """Evenly spaced values from t = 0, joined by straight lines, and zero after them.

    `dt` is for a file that does not state it. `column` picks one of several, or is `all` to read
    row after row.
    """

    type: Literal["record"]
    data: MatrixSpec
    dt: Formula | None = None
    scale: Formula = ONE
    column: int | str | None = None


class JenningsSpec(Block):
    """A quadratic rise, a plateau at 1, and an exponential decay."""

    type: Literal["jennings"]
    rise_end: Formula
    decay_start: Formula
    decay_rate: Formula


class TrapezoidSpec(Block):
    type: Literal["trapezoid"]
    rise_end: Formula
    decay_start: Formula
    decay_end: Formula


class ShinozukaSatoSpec(Block):
    """exp(-decay_rate t) - exp(-rise_rate t), scaled to a peak of 1."""

    type: Literal["shinozuka_sato"]
    rise_rate: Formula
    decay_rate: Formula


class SaragoniHartSpec(Block):
    """t^power exp(-power t / peak_time), scaled to a peak of 1."""

    type: Literal["saragoni_hart"]
    peak_time: Formula
    power: Formula


NamedEnvelopeSpec = Annotated[
    JenningsSpec | TrapezoidSpec | ShinozukaSatoSpec | SaragoniHartSpec | TimeTableSpec,
    Field(discriminator="type"),
    tag("type"),
]
EnvelopeSpec = Annotated[
    Annotated[Formula, Tag("(formula)")] | Annotated[NamedEnvelopeSpec, Tag("(block)")],
    Discriminator(formula_or_block),
]
TabulatedHistorySpec = Annotated[
    TimeTableSpec | RecordSpec, Field(discriminator="type"), tag("type")
]
HistorySpec = Annotated[
    Annotated[Formula, Tag("(formula)")] | Annotated[TabulatedHistorySpec, Tag("(block)")],
    Discriminator(formula_or_block),
]


class Enveloped(Block):
    envelope: EnvelopeSpec | None = None


class KanaiTajimiSpec(Enveloped):
    type: Literal["kanai_tajimi"]
    omega: Formula
    zeta: Formula


class CloughPenzienSpec(Enveloped):
    type: Literal["clough_penzien"]
    omega: Formula
    zeta: Formula
    omega_high_pass: Formula
    zeta_high_pass: Formula


_Polynomial = Annotated[list[Formula], Field(min_length=1, max_length=MAX_FILTER_ORDER + 1)]


class RationalSpec(Enveloped):
    """A transfer function; the coefficients run from the highest power of s down."""

    type: Literal["rational"]
    numerator: _Polynomial
    denominator: _Polynomial


FilterSpec = Annotated[
    KanaiTajimiSpec | CloughPenzienSpec | RationalSpec, Field(discriminator="type"), tag("type")
]
