"""Standard normals in SIMD lanes: an SFC64 generator per lane, and the Box-Muller transform."""

import math

from fpa.engine.compiled.kernels.primitives import (
    Job,
    Pointer,
    bits_of,
    floats,
    from_bits,
    ints,
    kernel,
    log_of_normal,
    select,
    shift_right,
    small_cosine,
    small_sine,
    sqrt,
    wrapping_add,
)
from fpa.engine.compiled.workspace import LANES, STRIDE

ONE_BITS = 0x3FF0000000000000


@kernel
def random_words(state: Pointer[int], out: Pointer[float], lanes: int) -> None:
    """One step of each lane's SFC64; `out` receives the raw bits."""
    for i in range(lanes):
        a, b, c = state[i], state[i + STRIDE], state[i + 2 * STRIDE]
        counter = state[i + 3 * STRIDE]
        word = wrapping_add(wrapping_add(a, b), counter)
        state[i] = b ^ shift_right(b, 11)
        state[i + STRIDE] = wrapping_add(c, c << 3)
        state[i + 2 * STRIDE] = wrapping_add((c << 24) | shift_right(c, 40), word)
        state[i + 3 * STRIDE] = wrapping_add(counter, 1)
        out[i] = from_bits(word)


@kernel
def normal_pairs(
    state: Pointer[int], first: Pointer[float], second: Pointer[float], lanes: int
) -> None:
    """The radius has 52 random bits, so the largest possible value is 8.57."""
    random_words(state, first, lanes)
    random_words(state, second, lanes)
    for i in range(lanes):
        uniform = from_bits(ONE_BITS | shift_right(bits_of(first[i]), 12)) - (1 - 2.0**-53)
        first[i] = sqrt(-2.0 * log_of_normal(uniform))
    for i in range(lanes):
        word = bits_of(second[i])
        # The high bits give an angle within 45 degrees of zero; two others pick the quadrant.
        angle = (from_bits(ONE_BITS | shift_right(word, 12)) - 1.5) * (math.pi / 2)
        sine, cosine = small_sine(angle), small_cosine(angle)
        radius = select(word & 1024 == 0, first[i], -first[i])
        first[i] = radius * select(word & 2048 == 0, cosine, sine)
        second[i] = radius * select(word & 2048 == 0, sine, cosine)


@kernel
def normals(job: Job) -> None:
    for block in range(job.blocks):
        first, second = floats(job.out, 2 * block * LANES), floats(job.out, (2 * block + 1) * LANES)
        normal_pairs(ints(job.generators, 0), first, second, LANES)
