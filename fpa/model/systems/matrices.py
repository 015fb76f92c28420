"""Mass, damping and stiffness matrices, with springs between their degrees of freedom."""

import numpy as np
from scipy import sparse

from fpa.model.arrays import Floats
from fpa.model.equations import Equations
from fpa.model.scope import Scope
from fpa.model.systems.damping import modal_damping
from fpa.model.systems.matrix_input import Entries, read_entries, shaped, symmetric
from fpa.model.systems.modal import Action, ModalStructure
from fpa.model.systems.modes import natural_modes
from fpa.model.systems.outputs import DECLARED, Outputs, declared_names
from fpa.model.systems.setting import Setting
from fpa.model.systems.springs import Element, Spring, build_springs, with_springs
from fpa.model.systems.terms import combination, refuse_too_many, refuse_unstable
from fpa.spec.errors import InputError, suggestion, under
from fpa.spec.expression import ZERO, Expr, symbol, total
from fpa.spec.structures import ClassicalDamping, SpringSpec
from fpa.spec.systems import MatricesSpec

DAMPER_ON_MASSLESS = 1e-4  # of the terms that cancel where damping is proportional
COUPLING_ROUNDING = 1e-12
FREE = (
    "The structure can move as a rigid body, so its displacements can drift without bound. "
    "Check its supports."
)


def build(given: MatricesSpec, setting: Setting) -> Equations:
    scope = setting.scope
    setting.refuse_unloaded(bool(given.base or given.forces or given.force_patterns), "forces")
    stiffness = symmetric(given.stiffness, scope, None, "stiffness")
    size = stiffness.shape[0]
    mass = symmetric(given.mass, scope, stiffness, "mass").fixed(scope, "mass")
    kept = None if given.modes is None else scope.count(given.modes, "modes")
    structure = ModalStructure(natural_modes(mass, stiffness.values, kept), mass)
    _add_base(given, structure, setting)
    _add_forces(given, structure, setting)
    _add_scatter(stiffness, structure.coordinates, structure, scope, "stiffness")
    _add_damping(given, stiffness, structure, setting)
    springs = []
    for index, spring in enumerate(given.springs):
        with under("springs", index):
            springs.append(_add_spring(spring, index + 1, structure, scope))
    outputs = structure.outputs(range(1, size + 1), range(size))
    _add_spring_outputs(springs, outputs, given, setting)
    if given.output_matrix is not None:
        key, needs = "output_matrix", "a column for each degree of freedom"
        entries = shaped(read_entries(given.output_matrix, scope, key), None, size, needs, key)
        rows = entries.fixed(scope, key)
        names = declared_names(None, rows.shape[0], setting)
        outputs.add_group(DECLARED, names, lambda i: structure.displacement(rows[[i]].toarray()[0]))
    outputs.add_formulas(given.outputs, setting)
    free = (FREE,) if structure.modes.omegas[0] == 0 and not given.springs else ()
    system = Equations(
        structure.derivatives() | {k: rate for s in springs for k, rate in s.derivatives.items()},
        outputs=outputs,
        groups=outputs.groups,
        warnings=(*free, *structure.truncation_warnings()),
    )
    return with_springs(system, springs, scope)


def _add_base(given: MatricesSpec, structure: ModalStructure, setting: Setting) -> None:
    if given.base is None and given.influence is None:
        return
    if given.base is None or given.influence is None:
        raise InputError(
            "`base` and `influence` go together",
            "`influence` is how far each degree of freedom moves with a unit displacement of the "
            "base; write `influence: 1` if all move with it.",
            ("base" if given.base else "influence",),
        )
    size, entries = (
        structure.mass.shape[0],
        read_entries(given.influence, setting.scope, "influence"),
    )
    if entries.shape == (1, 1):
        entries = Entries(entries.values[[0] * size], entries.formulas)
    needs = "a row for each degree of freedom and a column for each entry of `base`"
    entries = shaped(entries, size, len(given.base), needs, "influence")
    for i, pattern in enumerate(entries.fixed(setting.scope, "influence").toarray().T):
        structure.base.append(Action("the base", setting.load(given.base[i], "base", i), pattern))


def _add_forces(given: MatricesSpec, structure: ModalStructure, setting: Setting) -> None:
    size = structure.mass.shape[0]
    terms = len(given.forces) * max(len(structure.rates), size // 200)
    refuse_too_many(terms, "Use `force_patterns`.", "forces")
    for index, force in setting.forces(given.forces, size, "degrees of freedom").items():
        structure.forces.append(Action(f"the force at {index + 1}", force, structure.unit(index)))
    for name, vector in given.force_patterns.items():
        with under("force_patterns", name):
            if name not in setting.inputs:
                raise InputError(f"'{name}' is not an input", suggestion(name, setting.inputs))
            entries = read_entries(vector, setting.scope)
            entries = shaped(entries, size, 1, "a value for each degree of freedom")
            pattern = entries.fixed(setting.scope).toarray()[:, 0]
        structure.forces.append(Action(f"'{name}'", symbol(name), pattern))


def _add_scatter(
    matrix: Entries, terms: list[Expr], structure: ModalStructure, scope: Scope, key: str
) -> None:
    """The modes are those at the medians; what random entries add to them acts as forces."""
    random = {place: f for place, f in matrix.formulas.items() if scope.is_random(f)}
    with under(key):
        refuse_too_many(len(random) * len(terms), "Make fewer entries random.")
        _refuse_massless([i for place in random for i in place], structure, "a random entry")
    motion = {j: combination(structure.modes.shapes[j], terms) for j in {j for _, j in random}}
    by_row: dict[int, list[Expr]] = {}
    for (i, j), formula in random.items():
        by_row.setdefault(i, []).append((scope.typical(formula) - formula) * motion[j])
    for i, parts in by_row.items():
        structure.forces.append(Action(f"the random {key}", total(parts), structure.unit(i)))


def _add_damping(
    given: MatricesSpec, stiffness: Entries, structure: ModalStructure, setting: Setting
) -> None:
    scope, modes = setting.scope, structure.modes
    if isinstance(given.damping, ClassicalDamping):
        structure.damp(modal_damping(given.damping, structure.omegas, scope))
        return
    damping = symmetric(given.damping, scope, stiffness, "damping")
    _refuse_damper_on_massless(damping.values, structure)
    coupling = modes.shapes.T @ (damping.values @ modes.shapes)
    scale = np.sqrt(np.abs(coupling.diagonal()))
    coupling[np.abs(coupling) < COUPLING_ROUNDING * np.outer(scale, scale)] = 0.0
    if not given.springs:
        omega = np.diag(modes.omegas)
        state_matrix = np.block([[0 * omega, omega], [-omega, -coupling]])
        refuse_unstable(state_matrix, setting.grid, "Check the signs of the damping.", "damping")
    structure.damping_forces = [combination(row, structure.rates) for row in coupling]
    _add_scatter(damping, structure.rates, structure, scope, "damping")


def _refuse_damper_on_massless(damping: sparse.csr_array, structure: ModalStructure) -> None:
    """Condensation is exact only if the damping forces there cancel, as the elastic ones do."""
    modes = structure.modes
    rows = damping[modes.massless]
    net, gross = np.abs(rows @ modes.shapes), abs(rows) @ np.abs(modes.shapes)
    uneven = net.max(axis=1) > DAMPER_ON_MASSLESS * gross.max(axis=1)
    with under("damping"):
        _refuse_massless(modes.massless[uneven].tolist(), structure, "a damper")


def _add_spring(given: SpringSpec, label: int, structure: ModalStructure, scope: Scope) -> Spring:
    laws = given.laws()
    for key, law in laws.items():
        if law.needs_stiffness and given.stiffness is None:
            raise InputError(f"`{key}` needs a `stiffness`", "Add the spring's own.")
    if not (given.stiffness or given.damping or laws):
        raise InputError("the spring has no force", "Add `stiffness` or `damping`.")
    stiffness = scope.positive_formula(given.stiffness or ZERO, "stiffness", or_zero=True)
    dashpot = scope.positive_formula(given.damping or ZERO, "damping", or_zero=True)
    with under("between"):
        pattern = _ends(given.between, structure)
    stretch = structure.modal_sum(pattern, structure.coordinates)
    speed = structure.modal_sum(pattern, structure.rates)
    element = Element(stiffness, dashpot, stretch, speed, f"_{label}")
    (spring,) = build_springs(given, [element], scope)
    structure.forces.append(Action(f"spring {label}", -spring.force, pattern))
    return spring


def _add_spring_outputs(
    springs: list[Spring], outputs: Outputs, given: MatricesSpec, setting: Setting
) -> None:
    if springs:
        outputs.add_family("spring_force", range(1, len(springs) + 1), lambda i: springs[i].force)
    for spring in springs:
        for name, value in spring.outputs.items():
            # A name of the user's own, such as z_1 for a height, keeps its meaning.
            if not (name in given.outputs or name in setting.scope or name in setting.inputs):
                outputs.add(name, value)


def _ends(between: tuple[int, int], structure: ModalStructure) -> Floats:
    size = structure.mass.shape[0]
    if between[0] == between[1] or max(between) > size:
        raise InputError(
            "a spring joins two different degrees of freedom",
            f"Use 1 to {size}, or 0 for the ground.",
        )
    _refuse_massless([end - 1 for end in between], structure, "a spring")
    pattern = np.zeros(size + 1)
    pattern[list(between)] = -1.0, 1.0
    return pattern[1:]


def _refuse_massless(indices: list[int], structure: ModalStructure, what: str) -> None:
    if len(found := np.intersect1d(indices, structure.modes.massless)):
        raise InputError(
            f"{what} acts on degree of freedom {found[0] + 1:.0f}, which has no mass",
            "Give it a small mass.",
        )
