"""x' = A x + B w, y = C x + D w."""

from collections.abc import Sequence

from fpa.model.equations import Equations
from fpa.model.systems.matrix_input import Entries, read_entries, refuse_oblong, shaped
from fpa.model.systems.outputs import DECLARED, Outputs, declared_names
from fpa.model.systems.setting import Setting, state
from fpa.model.systems.terms import refuse_too_many, refuse_unstable
from fpa.spec.datafiles import MatrixSpec
from fpa.spec.errors import InputError
from fpa.spec.expression import ONE, ZERO, Expr, dot, symbol, total
from fpa.spec.systems import MAX_STATES, StateSpaceSpec


def build(given: StateSpaceSpec, setting: Setting) -> Equations:
    def read(matrix: MatrixSpec, key: str, rows: int | None, columns: int, needs: str) -> Entries:
        return shaped(read_entries(matrix, setting.scope, key), rows, columns, needs, key)

    a = _state_matrix(given, setting)
    size, inputs = a.shape[0], [symbol(name) for name in setting.inputs]
    states = [state(f"state_{i + 1}") for i in range(size)]
    b = read(given.B, "B", size, len(inputs), "a row for each state and a column for each input")
    derivatives = {x.name: _row(a, i, states) + _row(b, i, inputs) for i, x in enumerate(states)}
    outputs = Outputs()
    outputs.add_family("state", range(1, size + 1), states.__getitem__)
    if given.C is not None:
        c = read(given.C, "C", None, size, "a column for each state")
        refuse_too_many(c.values.nnz, "Keep the rows that `failure` uses.", "C")
        needs = "a row for each output and a column for each input"
        d = None if given.D is None else read(given.D, "D", c.shape[0], len(inputs), needs)
        outputs.add_group(
            DECLARED,
            declared_names(given.outputs, c.shape[0], setting),
            lambda i: _row(c, i, states) + (ZERO if d is None else _row(d, i, inputs)),
        )
    elif given.D is not None or given.outputs is not None:
        raise InputError("`D` and `outputs` have no use without `C`", "Add `C`.")
    initial = {}
    if given.initial is not None:
        start = read(given.initial, "initial", size, 1, "a value for each state")
        initial = {x.name: _row(start, i, [ONE]) for i, x in enumerate(states)}
    return Equations(derivatives, initial, outputs, outputs.groups)


def _state_matrix(given: StateSpaceSpec, setting: Setting) -> Entries:
    a = read_entries(given.A, setting.scope, "A")
    refuse_oblong(a, "A")
    if a.shape[0] > MAX_STATES:
        raise InputError(
            f"{a.shape[0]:,} states are more than the limit of {MAX_STATES:,}",
            "Reduce the model, or use `type: matrices` with `modes`.",
            ("A",),
        )
    refuse_too_many(a.values.nnz, "Reduce the model, or give it in modal form.", "A")
    remedy = "Check the signs, and that A is for continuous time."
    refuse_unstable(a.values.toarray(), setting.grid, remedy, "A")
    return a


def _row(matrix: Entries, row: int, terms: Sequence[Expr]) -> Expr:
    span = slice(*matrix.values.indptr[row : row + 2])
    columns, values = matrix.values.indices[span].tolist(), matrix.values.data[span].tolist()
    formulas = matrix.formulas_by_row.get(row, {})
    numbers = {j: value for j, value in zip(columns, values, strict=True) if j not in formulas}
    fixed = dot(list(numbers.values()), [terms[j] for j in numbers])
    return fixed + total(formula * terms[j] for j, formula in formulas.items())
