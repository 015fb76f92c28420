"""A plane frame of Euler-Bernoulli members with rigid joints and horizontal masses."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from scipy import sparse

from fpa.model.arrays import Floats, Ints
from fpa.model.equations import Equations
from fpa.model.scope import Scope
from fpa.model.systems.damping import modal_damping
from fpa.model.systems.modal import Action, ModalStructure
from fpa.model.systems.modes import natural_modes
from fpa.model.systems.outputs import Outputs
from fpa.model.systems.setting import Setting, each
from fpa.spec.errors import InputError, suggestion, under
from fpa.spec.expression import Expr
from fpa.spec.systems import FrameSpec

Item = TypeVar("Item")
HELD = -1


def build(given: FrameSpec, setting: Setting) -> Equations:
    scope = setting.scope
    setting.refuse_unloaded(bool(given.base or given.forces), "forces")
    heights = [scope.positive(h, "storeys", i) for i, h in enumerate(given.storeys)]
    freedoms = _numbered(len(heights), len(given.bays) + 1, given.supports)
    sway = freedoms[1:, :, 0]
    masses = np.zeros(freedoms.max() + 1)
    masses[sway] = _masses(given, scope)
    mass = sparse.diags_array(masses).tocsr()
    modulus = scope.positive_formula(given.modulus, "modulus")
    kept = None if given.modes is None else scope.count(given.modes, "modes")
    stiffness = scope.typical(modulus) * _stiffness(given, freedoms, heights, scope)
    modes = natural_modes(mass, stiffness, kept)
    structure = ModalStructure(modes, mass, modulus / scope.typical(modulus))
    structure.damp(modal_damping(given.damping, structure.omegas, scope))
    if given.base is not None:
        influence = np.isin(np.arange(len(masses)), sway).astype(float)
        structure.base.append(Action("the base", setting.load(given.base, "base"), influence))
    for floor, force in setting.forces(given.forces, len(heights), "floors").items():
        pattern = structure.unit(sway[floor, 0])
        structure.forces.append(Action(f"the force at floor {floor + 1}", force, pattern))
    outputs = _outputs(structure, sway, heights)
    outputs.add_formulas(given.outputs, setting)
    return Equations(
        structure.derivatives(),
        outputs=outputs,
        groups=outputs.groups,
        warnings=structure.truncation_warnings(),
    )


def _numbered(storeys: int, lines: int, supports: str) -> Ints:
    """(level, column line, 3): the numbers of each node's sway, rise and rotation."""
    free = np.ones((storeys + 1, lines, 3), dtype=bool)
    free[0] = False, False, supports == "pinned"
    return np.where(free, free.cumsum().reshape(free.shape) - 1, HELD)


def _table(
    rows: Sequence[Sequence[Item]], given: FrameSpec, width: int, what: str
) -> list[list[Item]]:
    by_storey = each(rows, len(given.storeys), "storeys")
    return [each(row, width, what, i) for i, row in enumerate(by_storey)]


def _masses(given: FrameSpec, scope: Scope) -> Floats:
    def value(mass: Expr, *key: int) -> float:
        scope.positive_formula(mass, *key, or_zero=True)
        return scope.number(mass, *key)

    with under("node_masses"):
        rows = [[value(m, i, j) for j, m in enumerate(r)] for i, r in enumerate(given.node_masses)]
        masses = np.array(_table(rows, given, len(given.bays) + 1, "column lines"))
        if not masses.any():
            raise InputError("the frame has no mass", "Give some node a positive one.")
    return masses


def _stiffness(
    given: FrameSpec, freedoms: Ints, heights: list[float], scope: Scope
) -> sparse.csr_array:
    """For a unit modulus."""
    bays = [scope.positive(width, "bays", i) for i, width in enumerate(given.bays)]
    columns = _sections(given, "columns", len(bays) + 1, "column lines", scope)
    beams = _sections(given, "beams", len(bays), "bays", scope)
    blocks, ends = [], []
    for i, height in enumerate(heights):
        for j, section in enumerate(columns[i]):
            blocks.append(_member(0.0, height, *section))
            ends.append([*freedoms[i, j], *freedoms[i + 1, j]])
        for j, section in enumerate(beams[i]):
            blocks.append(_member(bays[j], 0.0, *section))
            ends.append([*freedoms[i + 1, j], *freedoms[i + 1, j + 1]])
    row, column = np.broadcast_arrays(np.array(ends)[:, :, None], np.array(ends)[:, None, :])
    free = (row != HELD) & (column != HELD)
    return sparse.coo_array((np.array(blocks)[free], (row[free], column[free]))).tocsr()


def _sections(
    given: FrameSpec, key: str, width: int, what: str, scope: Scope
) -> list[list[tuple[float, float]]]:
    """Each member's area and second moment of area."""
    known = {
        name: (
            scope.positive(section.area, "sections", name, "area"),
            scope.positive(section.inertia, "sections", name, "inertia"),
        )
        for name, section in given.sections.items()
    }
    with under(key):
        names = _table(getattr(given, key), given, width, what)
        for i, row in enumerate(names):
            for name in row:
                if name not in known:
                    raise InputError(f"unknown section '{name}'", suggestion(name, known), (i,))
    return [[known[name] for name in row] for row in names]


def _member(across: float, up: float, area: float, inertia: float) -> Floats:
    """From its three deformations: the stretch, and each end's rotation against the chord."""
    length = float(np.hypot(across, up))
    c, s = across / length, up / length
    chord = np.array([s, -c, 0, -s, c, 0]) / length
    deformations = np.array([[-c, -s, 0, c, s, 0], np.eye(6)[2] - chord, np.eye(6)[5] - chord])
    resistance = np.array(
        [[area, 0, 0], [0, 4 * inertia, 2 * inertia], [0, 2 * inertia, 4 * inertia]]
    )
    matrix: Floats = deformations.T @ resistance @ deformations / length
    return matrix


def _outputs(structure: ModalStructure, sway: Ints, heights: list[float]) -> Outputs:
    nodes = list(np.ndindex(sway.shape))
    labels = [f"{floor + 1}_{line + 1}" for floor, line in nodes]

    def drift(index: int) -> Expr:
        floor, line = nodes[index]
        below = structure.unit(int(sway[floor - 1, line])) if floor else 0.0
        return structure.displacement(structure.unit(int(sway[floor, line])) - below)

    outputs = structure.outputs(labels, sway.ravel().tolist())
    outputs.add_family("drift", labels, drift)
    outputs.add_family("drift_ratio", labels, lambda i: drift(i) / heights[nodes[i][0]])
    return outputs
