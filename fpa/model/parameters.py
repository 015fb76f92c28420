"""The `parameters` block: fixed values, and random ones as functions of standard normals."""

from dataclasses import dataclass

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.distributions import Marginal, build_marginal, slope
from fpa.model.scope import Scope, dependency_order
from fpa.spec.errors import under
from fpa.spec.expression import Expr, names_in
from fpa.spec.fields import Block
from fpa.spec.files import FileStore
from fpa.spec.problem import ProblemSpec


@dataclass(frozen=True)
class RandomParameters:
    names: tuple[str, ...]
    marginals: tuple[Marginal, ...]

    def __len__(self) -> int:
        return len(self.names)

    def values(self, u: Floats) -> dict[str, Floats]:
        """Physical values by name, one for each row of `u`."""
        return {name: self.marginals[i].value(u[:, i]) for i, name in enumerate(self.names)}

    def pullback(self, u: Floats, gradient: Floats) -> Floats:
        """A gradient with respect to the physical values, as one with respect to `u`."""
        result = np.empty_like(gradient)
        for i, marginal in enumerate(self.marginals):
            result[:, i] = gradient[:, i] * slope(marginal, u[:, i])
        return result


def build_parameters(spec: ProblemSpec, files: FileStore) -> tuple[Scope, RandomParameters]:
    scope = Scope(files)
    marginals: dict[str, Marginal] = {}
    with under("parameters"):
        uses = {name: _names_used(given) for name, given in spec.parameters.items()}
        for name in dependency_order(uses):
            given = spec.parameters[name]
            if isinstance(given, Expr):
                scope.add_formula(name, given)
                continue
            with under(name):
                marginals[name] = build_marginal(given, scope)
            scope.add_random(name, float(marginals[name].value(np.zeros(1))[0]))
    names = tuple(name for name in spec.parameters if name in marginals)
    return scope, RandomParameters(names, tuple(marginals[name] for name in names))


def _names_used(given: Expr | Block) -> list[str]:
    if isinstance(given, Expr):
        return names_in(given)
    return names_in(*(value for _, value in given if isinstance(value, Expr)))
