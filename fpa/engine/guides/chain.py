"""The forms that fpa tries unasked: a chain of masses, or oscillators side by side."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from fpa.engine.guides.coefficients import BEND, FACTOR, GAIN, KINDS, LEVER, TIE, Kind
from fpa.engine.guides.form import Directions, Paths
from fpa.model.arrays import Floats, Singles

# Rules of thumb.
LONGEST_SUBSTEPS = (0.2, 1.0)  # radians of the first and the last mode; leapfrog is stable up to 2
MOST_SUBSTEPS = 12
IDLE = 1e-3  # of the highest frequency; a mass below it is on no spring
EFFECT = 0.2  # of a coefficient's spread, for one standard deviation of a random parameter
REACH = 3  # floors to either side of a spring
ROWS = {name: row for row, name in enumerate(KINDS)}


@dataclass(frozen=True)
class Chain:
    """`table` is (kinds + levers + ties + inputs, masses), with the positive kinds as logs."""

    table: Floats
    description: str
    dt: float  # in radians of the first mode
    load_scales: Floats
    ramps: Floats
    extras: Floats  # each load's a, each one's b, each one's c, and d; see `BEND`
    load_sizes: Floats | None = None  # without them the loads are not bent
    is_rectified: bool = False  # whether its responses include sizes, such as the largest drift

    @classmethod
    def of(cls, masses: int, is_linked: bool, dt: float, loads: Floats | Singles) -> "Chain":
        """A load that is far from its own value a step before is noise, held over each step."""
        power = np.maximum(np.mean(loads**2, axis=(0, 2)), 1e-300)
        ramps = np.mean(loads[..., 1:] * loads[..., :-1], axis=(0, 2)) > 0.3 * power
        levers = np.eye(masses) - is_linked * np.eye(masses, k=1)
        scales = np.where(power > 1e-300, power**-0.5, 0.0)
        table = _first_table(levers, len(power))
        description = f"a chain of {masses} masses" if is_linked else f"{masses} oscillators"
        description = "one oscillator" if masses == 1 else description
        return cls(table, description, dt, scales, 1.0 * ramps, np.zeros(3 * len(power) + 1))

    def on_springs(self, shapes: Floats) -> "Chain":
        """Afresh, with springs that deform by `shapes` times the masses' displacements."""
        description = f"{self.masses} modes on {len(shapes)} springs"
        return replace(self, table=_first_table(shapes.T, len(self.ramps)), description=description)

    @property
    def masses(self) -> int:
        return int(self.table.shape[1])

    @property
    def start(self) -> Floats:
        return np.append(self.table, self.extras)

    def named(self, values: Floats) -> dict[str, float]:
        return {}

    def at(self, values: Floats) -> "Chain":
        table, extras = np.split(values, [self.table.size])
        return replace(self, table=table.reshape(self.table.shape), extras=extras)

    def value(self, name: str) -> Floats:
        row: Floats = self.table[ROWS[name]]
        return np.exp(row) if KINDS[name].is_positive else row

    def having(self, values: dict[str, Floats | float]) -> "Chain":
        table = self.table.copy()
        for name, value in values.items():
            table[ROWS[name]] = np.log(value) if KINDS[name].is_positive else value
        return replace(self, table=table)

    def bent(self, sizes: Floats, signed: float, square: float) -> "Chain":
        extras = np.r_[np.repeat([signed, square], len(sizes)), self.extras[2 * len(sizes) :]]
        return replace(self, load_sizes=sizes, extras=extras)

    def magnified(self, factor: float) -> "Chain":
        """The same chain in a unit of length that makes its deformations so much larger."""
        values = {name: self.value(name) * factor**kind.length for name, kind in KINDS.items()}
        return replace(self.having({**values}), load_scales=factor * self.load_scales)

    @property
    def gains(self) -> Floats:
        """(inputs, masses), for loads that are scaled by `load_scales`."""
        return self.table[-len(self.ramps) :]

    def having_gains(self, gains: Floats) -> "Chain":
        return replace(self, table=np.vstack([self.table[: -len(gains)], gains]))

    def accelerated(self, gains: Floats) -> "Chain":
        """From (inputs, masses) accelerations for a unit of each load."""
        largest = np.abs(gains).max(axis=1)
        unit = gains / np.where(largest > 0, largest, 1.0)[:, None]
        return replace(self.having_gains(unit), load_scales=largest)

    @cached_property
    def frequencies(self) -> Floats:
        drift = self.table[len(KINDS) :][: self.masses].T
        root = np.sqrt(self.value("stiffness"))[:, None] * drift / np.sqrt(self.value("mass"))
        found = np.sort(np.linalg.svd(root, compute_uv=False))
        moving: Floats = found[~(found < IDLE * found[-1])]
        return moving

    @cached_property
    def substeps(self) -> int:
        needed = (self.frequencies[[0, -1]] * self.dt / LONGEST_SUBSTEPS).max()
        return int(np.clip(np.ceil(needed), 1, MOST_SUBSTEPS))

    @property
    def directions(self) -> Directions:
        return _directions(self.masses, len(self.ramps))

    def run(self, values: Floats, paths: Paths, readout: Floats | None) -> Floats:
        from fpa.engine.guides.kernel import simulate

        sets, count = values.shape[:2]
        columns: Any = np.array(values.reshape(sets * count, -1).T, np.float32, order="C")
        tables = columns[: self.table.size].reshape(*self.table.shape, -1)
        positive = np.array([kind.is_positive for kind in _kinds(self.masses, len(self.ramps))])
        tables[positive] = _exp(tables[positive])
        roots = np.sqrt(tables[ROWS["stiffness"]])
        tables[len(KINDS) + self.masses :][: self.masses] *= roots * roots[:, None]
        loads = np.tile(paths.loads.T.astype(np.float32, copy=False), sets)
        signed, square, factor = columns[self.table.size : -1].reshape(3, -1, sets * count)
        if self.load_sizes is not None:
            unit = loads / self.load_sizes[:, None].astype(np.float32)
            loads *= 1 - signed + signed * np.abs(unit) + square * unit
        loads *= self.load_scales[:, None].astype(np.float32) * _exp(factor)
        out = simulate(
            tables, loads, self.ramps, self.dt, self.substeps, self.is_rectified, readout
        )
        out *= _exp(columns[-1])
        return out.reshape(*out.shape[:2], sets, count).transpose(2, 3, 1, 0)


def _exp(logs: Floats) -> Floats:
    return np.exp(np.clip(logs, -15, 15))


def _first_table(levers: Floats, inputs: int) -> Floats:
    column = [np.log(k.start) if k.is_positive else k.start for k in KINDS.values()]
    each = np.ones(len(levers))
    return np.vstack([np.outer(column, each), levers, 0 * levers, *[each] * inputs])


def _kinds(masses: int, inputs: int) -> list[Kind]:
    return [*KINDS.values(), *[LEVER] * masses, *[TIE] * masses, *[GAIN] * inputs]


@cache
def _directions(masses: int, inputs: int) -> Directions:
    """Each kind moves in all springs together, and by half as much in each on its own."""
    found, kinds, extras = [], _kinds(masses, inputs), [BEND] * 2 * inputs + [FACTOR] * (inputs + 1)
    for row, kind in enumerate(kinds):
        own, place = np.eye(masses), (row - len(KINDS)) % masses
        distance = np.arange(masses) - place
        if kind is LEVER:
            own = own[np.abs(distance) <= REACH]
        if kind is TIE:
            own = own[(distance > 0) & (distance <= REACH)]
        patterns = [] if kind in (LEVER, TIE) else [(np.ones(masses), kind.common)]
        patterns += [(0.5 * each, kind.own) for each in own if masses > 1]
        for pattern, stage in patterns:
            vector = np.zeros((len(kinds), masses))
            vector[row] = kind.spread * pattern
            if kind is TIE:
                vector[row - place + pattern.argmax(), place] = vector[row].max()
            found.append((np.append(vector, [0.0] * len(extras)), stage, kind.follows_parameters))
    for kind, own in zip(extras, np.eye(len(extras)), strict=True):
        extra = np.append(np.zeros((len(kinds), masses)), kind.spread * own)
        found.append((extra, kind.common, kind.follows_parameters))
    vectors, stages, follow = map(np.array, zip(*found, strict=True))
    return Directions(vectors, stages, EFFECT * follow)
