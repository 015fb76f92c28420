"""The order of an operation's steps, cut into chunks, and where values wait between them.

LLVM's time grows faster than the length of a function, so no function is long.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from fpa.engine.compiled.vector.instructions import Place
from fpa.engine.compiled.workspace import STRIDE
from fpa.spec.expression import Expr, walk

CHUNK = 1000  # steps

Step = tuple[Expr, Place | None]  # compute the node, or else store it there
Chunk = list[Step]


@dataclass(frozen=True)
class Schedule:
    once: list[Chunk]  # what all lanes have in common
    per_vector: list[Chunk]
    places: dict[Expr, Place]  # of all that a chunk reads and does not compute
    scratch: int  # numbers


def scheduled(assigned: Mapping[int, Expr], width: int) -> Schedule:
    """A row is written as soon as its value is known and its last reader has had it."""
    values = {
        index: Expr("copy", (value,)) if value.op == "row" else value
        for index, value in assigned.items()
    }
    places: dict[Expr, Place] = {}
    common: list[Expr] = []
    position: dict[Expr, int] = {}  # among the nodes that differ from lane to lane
    last_read: dict[int, int] = {}
    for node in walk(*values.values()):
        if node.op == "row":
            places[node] = _row(int(node.name))
        elif node.op == "scalar":
            places[node] = Place("scalars", int(node.name), False)
        elif any(arg.op == "row" or arg in position for arg in node.args):
            last_read |= {int(arg.name): len(position) for arg in node.args if arg.op == "row"}
            position[node] = len(position)
        elif node.args:
            common.append(node)
    stores: dict[int, list[Step]] = defaultdict(list)
    for index, value in values.items():
        stores[max(position.get(value, -1), last_read.get(index, -1))].append((value, _row(index)))
    steps = stores[-1] + [
        step for node, i in position.items() for step in ((node, None), *stores[i])
    ]
    once, per_vector = _chunks([(node, None) for node in common]), _chunks(steps)
    last_use = {
        read: number
        for number, chunk in enumerate(once + per_vector)
        for step in chunk
        for read in _reads(step)
    }
    used = _keep_common(once, last_use, places)
    used = _keep_vectors(per_vector, len(once), last_use, places, used + -used % width, width)
    return Schedule(once, per_vector, places, used)


def _row(index: int) -> Place:
    return Place("work", index * STRIDE, True)


def _chunks(steps: list[Step]) -> list[Chunk]:
    return [steps[first : first + CHUNK] for first in range(0, len(steps), CHUNK)]


def _reads(step: Step) -> tuple[Expr, ...]:
    node, place = step
    return node.args if place is None else (node,)


def _keep_common(chunks: list[Chunk], last_use: dict[Expr, int], places: dict[Expr, Place]) -> int:
    """Add the stores of what later chunks need, and return the scratch that they take."""
    used = 0
    for number, chunk in enumerate(chunks):
        steps, chunk[:] = list(chunk), []
        for node, _ in steps:
            chunk.append((node, None))
            if last_use[node] > number:
                places[node], used = Place("scratch", used, False), used + 1
                chunk.append((node, places[node]))
    return used


def _keep_vectors(
    chunks: list[Chunk],
    first: int,
    last_use: dict[Expr, int],
    places: dict[Expr, Place],
    used: int,
    width: int,
) -> int:
    """The same for vectors, whose places are used again so that they stay in the nearest cache."""
    free: list[Place] = []
    freed_after: dict[int, list[Place]] = defaultdict(list)
    for number, chunk in enumerate(chunks, first):
        steps, chunk[:] = list(chunk), []
        for node, place in steps:
            chunk.append((node, place))
            if place is None and last_use[node] > number:
                if not free:
                    free, used = [Place("scratch", used, True)], used + width
                places[node] = free.pop()
                freed_after[last_use[node]].append(places[node])
                chunk.append((node, places[node]))
        free += freed_after[number]
    return used
