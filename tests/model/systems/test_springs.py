"""A law is written once, and every structure with springs takes it."""

from dataclasses import replace
from typing import Annotated

import pytest
from structures import assert_close, integrated, one_path, problem, refusal, structures

from fpa.spec import document
from fpa.spec.fields import Block, Each
from fpa.spec.laws.law import Effect, Law
from fpa.spec.problem import ProblemSpec
from fpa.spec.structures import SpringSpec
from fpa.spec.systems import MatricesSpec, OscillatorSpec, ShearBuildingSpec

BOUC_WEN = {"bouc_wen": {"alpha": 0.2, "beta": 4, "gamma": 1}}


class MaxwellSpec(Block):
    stiffness: Each
    time: Each


def maxwell(given, spring):
    force = spring.state("damper")
    rate = spring.positive(given.stiffness, "stiffness") * spring.speed
    rate -= force / spring.positive(given.time, "time")
    return Effect(force=force, rates={"damper": rate}, outputs={"damper": force})


MAXWELL = Law(effect=maxwell, states=("damper",))


def register(monkeypatch, law):
    """What a line in the registry does."""

    class Registered(Block):
        maxwell: Annotated[MaxwellSpec | None, law] = None

    class Oscillator(OscillatorSpec, Registered): ...

    class Building(ShearBuildingSpec, Registered): ...

    class Spring(SpringSpec, Registered): ...

    class Matrices(MatricesSpec):
        springs: list[Spring]

    class Problem(ProblemSpec):
        system: Oscillator | Building | Matrices

    monkeypatch.setattr(document, "ProblemSpec", Problem)


@pytest.mark.parametrize(
    ("system", "suffix"), structures(BOUC_WEN | {"maxwell": {"stiffness": 30, "time": 0.2}})
)
def test_a_new_law_acts_beside_bouc_wen_in_every_structure(monkeypatch, system, suffix):
    register(monkeypatch, MAXWELL)
    if "springs" in system:
        system = system | {"springs": [system["springs"]]}
    names = [name + suffix for name in ("displacement", "z", "damper")]
    _, found = one_path(problem(system, *names), substeps=128)

    def rate(y, w):
        x, v, z, f = y
        force = 50 * (0.2 * x + 0.8 * z) + 0.4 * v + f
        return v, (w - force) / 2, v - 4 * abs(v) * z - v * abs(z), 30 * v - f / 0.2

    x, _, z, f = integrated(rate, [0, 0, 0, 0], found["w"])
    for name, expected in zip(names, (x, z, f), strict=True):
        assert_close(found[name], expected)


def test_two_laws_cannot_both_replace_the_elastic_force(monkeypatch):
    def replacing(given, spring):
        return replace(maxwell(given, spring), elastic=spring.stretch)

    register(monkeypatch, replace(MAXWELL, effect=replacing))
    system, _ = structures(BOUC_WEN | {"maxwell": {"stiffness": 30, "time": 0.2}})[0]
    assert "both replace the elastic force" in refusal(problem(system, "displacement"))


def test_a_name_of_the_users_hides_the_state_of_a_spring_of_matrices():
    system, _ = structures(BOUC_WEN)[2]
    source = problem(system | {"outputs": {"z_1": "2*displacement_1"}}, "z_1", "displacement_1")
    _, found = one_path(source)
    assert_close(found["z_1"], 2 * found["displacement_1"])


def test_a_law_that_scales_the_stiffness_needs_one():
    system, _ = structures({})[2]
    system |= {"springs": {"between": [0, 1], "damping": 1} | BOUC_WEN}
    assert "`bouc_wen` needs a `stiffness`" in refusal(problem(system, "displacement_1"))
