"""The signs and comparisons in a model's rates, and those among them that can stick."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.equations import PHASE
from fpa.model.model import Model
from fpa.model.symbolic import evaluate, pullback, substitute
from fpa.spec.expression import COMPARISONS, ONE, Expr, names_in, number, symbol, total, walk

TRIAL_POINTS = 32
BESIDE = 1e-6  # a step off the surface, for states of order 1
PARALLEL = 1 - 1e-9  # the cosine between the normals of surfaces that are of one quantity


@dataclass(frozen=True)
class Surface:
    """Where `formula` is zero. Each of the `nodes` is a sign or comparison that flips there."""

    formula: Expr
    nodes: dict[Expr, float]  # 1 if the node rises with the formula, and otherwise -1


class Trials:
    """Seeded points of mixed sizes, at which formulas in a model's names can be compared."""

    def __init__(self, model: Model) -> None:
        rng = np.random.default_rng(0)
        names = [*model.states, *(channel.name for channel in model.channels)]
        sizes = np.geomspace(0.01, 10, TRIAL_POINTS)
        self.states = frozenset(model.states)
        self.values = model.parameter_values(np.zeros((1, model.dimension)))
        self.values |= {name: sizes * rng.standard_normal(TRIAL_POINTS) for name in names}
        self.values["t"] = model.grid.duration * rng.random(TRIAL_POINTS)
        self.values[PHASE.name] = 0.5

    def of(self, formulas: Sequence[Expr], changes: Mapping[str, Floats] | None = None) -> Floats:
        found = evaluate(formulas, {**self.values, **(changes or {})})
        return np.array([np.broadcast_to(value, TRIAL_POINTS) for value in found])

    def normal(self, formula: Expr) -> dict[str, Expr]:
        return pullback([formula], [ONE], [n for n in names_in(formula) if n in self.states])

    def where(self, formula: Expr, level: float) -> dict[str, Floats]:
        """The states that bring each point to a level of the formula, by Newton's method."""
        normal = self.normal(formula)
        moved = {name: np.asarray(self.values[name]) for name in normal}
        for _ in range(4):
            value, *slopes = self.of([formula, *normal.values()], moved)
            step = (level - value) / np.square(slopes).sum(axis=0)
            moved = {name: moved[name] + step * s for name, s in zip(normal, slopes, strict=True)}
        return moved


def rising(node: Expr) -> Expr:
    """The formula that is positive where a sign is 1, or an inequality holds."""
    if node.op == "sign":
        return node.args[0]
    left, right = node.args
    return right - left if node.op in ("<", "<=") else left - right


def switches_in(formulas: Sequence[Expr], states: frozenset[str]) -> list[Expr]:
    """The signs and comparisons that depend on the states."""
    moving: set[Expr] = set()
    found = []
    for node in walk(*formulas):
        if node.name in states or moving.intersection(node.args):
            moving.add(node)
            if node.op in ("sign", *COMPARISONS):
                found.append(node)
    return found


def surfaces_in(formulas: Sequence[Expr], trials: Trials) -> list[Surface]:
    """However it is written, a formula that is a multiple of another has the same surface."""
    nodes = switches_in(formulas, trials.states)
    found: dict[bytes, tuple[Surface, float]] = {}
    for node, values in zip(nodes, trials.of([rising(node) for node in nodes]), strict=True):
        largest = values[np.nan_to_num(np.abs(values)).argmax()]
        key = (np.round(values / largest, 9) + 0.0).tobytes()
        surface, first = found.setdefault(key, (Surface(rising(node), {}), largest))
        surface.nodes[node] = float(np.sign(largest * first))
    return [surface for surface, _ in found.values()]


def blended(formulas: Sequence[Expr], signs: Sequence[tuple[Surface, Expr]]) -> list[Expr]:
    """Each surface's switches as straight lines in its sign, which may lie between -1 and 1."""
    owners = {node: (side, sign) for surface, sign in signs for node, side in surface.nodes.items()}
    new: dict[Expr, Expr] = {}
    for node in walk(*formulas):
        args = tuple(new[arg] for arg in node.args)
        if node in owners:
            side, sign = owners[node]
            new[node] = side * sign if node.op == "sign" else 0.5 + 0.5 * side * sign
        elif node.op == "where" and node.args[0] in owners:
            side, sign = owners[node.args[0]]
            (yes,) = substitute([args[1]], {sign.name: number(side)}, fold=True)
            (no,) = substitute([args[2]], {sign.name: number(-side)}, fold=True)
            new[node] = no + args[0] * (yes - no)
        else:
            new[node] = node.with_args(args)
    return [new[formula] for formula in formulas]


def sticking(model: Model, surfaces: Sequence[Surface], trials: Trials) -> list[Surface]:
    """Those that push the states back from both sides, with nothing else switching nearby."""
    in_rates = set(walk(*model.rates))
    acting = [surface for surface in surfaces if in_rates.intersection(surface.nodes)]
    conditions = [node.args[0] for node in in_rates if node.op == "where"]
    tests = [arg for node in in_rates if node.op in ("sign", *COMPARISONS) for arg in node.args]
    # Logic on a switch, as in where((a > 0)*(b > 0), ...), has no value between true and false.
    logic = set(walk(*(c for c in conditions if c.op not in COMPARISONS), *tests))
    found = [
        surface
        for surface in acting
        if not any(node in logic or node.op in ("==", "!=") for node in surface.nodes)
        and _attracts(model, surface, trials)
    ]
    others = [surface for surface in acting if not any(surface is each for each in found)]
    return [s for s in found if not any(_are_parallel(s, other, trials) for other in others)]


def _attracts(model: Model, surface: Surface, trials: Trials) -> bool:
    """Not sign(v) v^2, for one, whose push vanishes on the surface."""
    rate_of = dict(zip(model.states, model.rates, strict=True))
    speed = total(slope * rate_of[name] for name, slope in trials.normal(surface.formula).items())
    sign = symbol(":sign")
    (line,) = blended([speed], [(surface, sign)])
    pushes = []
    for level in (0.0, BESIDE, -BESIDE):
        point = trials.where(surface.formula, level)
        below, between, above = (
            trials.of([line], point | {sign.name: np.array(value)})[0] for value in (-1, 0, 1)
        )
        rounding = 1e-12 * (np.abs(below) + np.abs(above))
        if (np.abs(below + above - 2 * between) > 100 * rounding).any():
            return False
        pushes.append(np.where(np.abs(below - above) <= rounding, 0, below - above))
    on, *beside = pushes
    is_defined = np.isfinite(beside).all(axis=0)
    return bool((is_defined & (on > 0) & (on > 0.5 * np.max(beside, axis=0))).any())


def _are_parallel(first: Surface, second: Surface, trials: Trials) -> bool:
    one, other = trials.normal(first.formula), trials.normal(second.formula)
    if one.keys() != other.keys():
        return False
    a, b = trials.of(list(one.values())), trials.of([other[name] for name in one])
    cosines = np.abs((a * b).sum(axis=0)) / np.linalg.norm(a, axis=0) / np.linalg.norm(b, axis=0)
    return not (cosines < PARALLEL).any()
