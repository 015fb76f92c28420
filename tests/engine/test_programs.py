"""Generated programs of any shape and size, against NumPy on the same expressions."""

import numpy as np
import pytest
from programs import compiled
from support import SEED

from fpa.engine.compiled.codegen import row, scalar
from fpa.engine.compiled.vector import lowering, schedule
from fpa.model.symbolic import evaluate
from fpa.spec.expression import COMPARISONS, UNARY_FUNCTIONS, call, number

ROWS, SCALARS, LANES = 12, 4, 45
ARGUMENTS = dict.fromkeys(("neg", *UNARY_FUNCTIONS), 1) | {"where": 3}
ARGUMENTS |= dict.fromkeys((*"+-*/^", "min", "max", *COMPARISONS), 2)


def random_assignments(rng, size):
    """Rows are overwritten, swapped and copied, and values are shared far apart."""
    leaves = [*map(row, range(ROWS)), *map(scalar, range(SCALARS)), number(0.75), number(-2)]
    nodes = list(leaves)
    for op in rng.choice([*ARGUMENTS, *"+-*" * 5], size):
        args = [rng.choice(nodes if rng.random() < 0.7 else leaves) for _ in range(ARGUMENTS[op])]
        if op in ("sqrt", "log", "^"):
            args[0] = call("abs", args[0]) + 0.5
        if op == "/":
            args[1] = call("abs", args[1]) + 0.5
        if op in COMPARISONS or op == "sign":  # so that rounding cannot tip it
            args = [rng.choice(leaves) for _ in args]
        value = call(str(op), *args)
        nodes.append(value if op in COMPARISONS else call("max", call("min", value, 1.2), -1.2))
    mixed = {i: sum(nodes[len(leaves) + i :: ROWS], number(0)) for i in range(4, ROWS + 2)}
    return {0: row(1), 1: row(0), 2: scalar(1) * scalar(2), 3: number(np.inf)} | mixed


@pytest.mark.parametrize(("chunk", "inlined"), [(1000, 100), (7, 100), (40, 0)])
@pytest.mark.parametrize("seed", range(3))
def test_however_they_are_cut_up(monkeypatch, chunk, inlined, seed):
    monkeypatch.setattr(schedule, "CHUNK", chunk)
    monkeypatch.setattr(lowering, "MOST_INLINED", inlined)
    rng = np.random.default_rng([SEED, seed])
    assignments = random_assignments(rng, 100)
    rows, scalars = rng.normal(size=(ROWS, LANES)).round(1), rng.normal(size=SCALARS)
    values = {row(i).name: x for i, x in enumerate(rows)}
    values |= {scalar(i).name: x for i, x in enumerate(scalars)}
    expected = np.broadcast_arrays(*evaluate(list(assignments.values()), values))
    np.testing.assert_allclose(compiled(assignments)(*rows, scalars=scalars), expected, atol=1e-12)


@pytest.mark.parametrize("name", ["min", "max"])
def test_an_undefined_value_is_not_lost_in_a_comparison(name):
    assert np.isnan(compiled({2: call(name, row(0), row(1))})([np.nan, 1], [1, np.nan])).all()
