"""Path-steps per second of JAX on `hysteretic-rare`, on one core; prints JSON."""

import json
import os
from functools import partial
from typing import ClassVar

import diffrax
import jax
import jax.numpy as jnp
import numpy as np

from benchmarks.speed.models import HYSTERETIC_NOISE, hysteretic_rates, rk4
from benchmarks.speed.timing import side_by_side

jax.config.update("jax_enable_x64", True)
STEPS, DT = 500, 0.1


@partial(jax.jit, static_argnums=1)
def with_scan(key, paths):
    def step(carry, key):
        *state, peak = carry
        state = rk4(
            hysteretic_rates, 0.0, state, HYSTERETIC_NOISE * jax.random.normal(key, paths), DT
        )
        return [*state, jnp.maximum(peak, state[0])], None

    final, _ = jax.lax.scan(step, [jnp.zeros(paths)] * 4, jax.random.split(key, STEPS))
    return (final[-1] > 25).sum()


class ClassicalRungeKutta(diffrax.AbstractERK):
    tableau: ClassVar = diffrax.ButcherTableau(
        a_lower=(np.array([0.5]), np.array([0, 0.5]), np.array([0, 0, 1.0])),
        b_sol=np.array([1, 2, 2, 1]) / 6,
        b_error=np.zeros(4),
        c=np.array([0.5, 0.5, 1.0]),
    )
    interpolation_cls: ClassVar = diffrax.ThirdOrderHermitePolynomialInterpolation.from_k

    def order(self, terms):
        return 4


@partial(jax.jit, static_argnums=1)
def with_diffrax(key, paths):
    """Stepped by hand, the cheapest way to hold the noise over each step."""
    term = diffrax.ODETerm(lambda t, state, w: tuple(hysteretic_rates(t, state, w)))
    solver, rest = ClassicalRungeKutta(), (jnp.zeros(paths),) * 3
    memory = solver.init(term, 0.0, DT, rest, rest[0])

    def step(carry, key):
        state, peak = carry
        w = HYSTERETIC_NOISE * jax.random.normal(key, paths)
        state = solver.step(term, 0.0, DT, state, w, memory, made_jump=False)[0]
        return (state, jnp.maximum(peak, state[0])), None

    (_, peak), _ = jax.lax.scan(step, (rest, rest[0]), jax.random.split(key, STEPS))
    return (peak > 25).sum()


def nanoseconds(function, generator, paths):
    key = jax.random.key(1, impl=generator)
    (seconds,) = side_by_side(lambda: function(key, (paths,)).block_until_ready(), repeats=5)
    return seconds / paths / STEPS * 1e9


if __name__ == "__main__":
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # before JAX starts its threads
    variants = [(generator, n) for generator in ("threefry2x32", "rbg") for n in (512, 4096)]
    peers = {"scan": with_scan, "Diffrax": with_diffrax}
    print(
        json.dumps({name: min(nanoseconds(f, *v) for v in variants) for name, f in peers.items()})
    )
