"""Pickling for objects that hold expression graphs, which can be deeper than pickle recurses."""

import io
import pickle
from typing import Any, Protocol

from fpa.spec.expression import ONE, TIME, ZERO, Expr, walk

_SINGLETONS = (ZERO, ONE, TIME)


class Sink(Protocol):
    def write(self, data: bytes, /) -> object: ...


class FlatPickler(pickle.Pickler):
    """Leaves a number in place of each expression; `graph` then lists all their nodes once."""

    def __init__(self, sink: Sink) -> None:
        super().__init__(sink, protocol=5)
        self._roots: dict[Expr, int] = {}

    def persistent_id(self, obj: Any) -> Any:
        return self._roots.setdefault(obj, len(self._roots)) if isinstance(obj, Expr) else None

    def graph(self) -> tuple[list[tuple[Any, ...]], list[int]]:
        """The nodes, each after its arguments, and the position of each numbered expression."""
        position = {node: i for i, node in enumerate(walk(*_SINGLETONS, *self._roots))}
        nodes = [
            (n.op, [position[a] for a in n.args], n.value, n.name, n.text, n.weights)
            for n in position
        ]
        return nodes[len(_SINGLETONS) :], [position[root] for root in self._roots]


def dumps(value: object) -> bytes:
    body = io.BytesIO()
    pickler = FlatPickler(body)
    pickler.dump(value)
    return pickle.dumps(pickler.graph()) + body.getvalue()


def loads(data: bytes) -> Any:
    """For bytes that a client sends to its own workers. No file is ever unpickled."""
    stream = io.BytesIO(data)
    rows, roots = pickle.load(stream)
    nodes = list(_SINGLETONS)
    for op, args, *rest in rows:
        nodes.append(Expr(op, tuple(nodes[i] for i in args), *rest))

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, pid: int) -> Expr:
            return nodes[int(roots[pid])]

    return Unpickler(stream).load()
