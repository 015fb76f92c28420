"""A program as the text of LLVM modules.

Its entry is `int64 entry(int64 operation, double *scalars, double *work, double *scratch,
int64 lanes)`. That rounds `lanes` up to whole vectors, and returns the scratch that it needs.
"""

from collections.abc import Iterable, Iterator

from fpa.engine.compiled.codegen import operations_of
from fpa.engine.compiled.target import Target
from fpa.engine.compiled.vector.instructions import Body
from fpa.engine.compiled.vector.lowering import lowered, routines, tidied
from fpa.engine.compiled.vector.schedule import Chunk, Schedule, scheduled
from fpa.spec.expression import Expr, walk

# Where a chunk is little more than one chain of dependent steps, several vectors take it in turns.
# Four made an oscillator with a sine 1.4 times as fast, and with a power 2 times; eight no faster.
# With more steps than this to each link of the chain, they ran out of registers and were slower.
COPIES, MOST_PARALLEL = 4, 5.0

_ARRAYS = "ptr noalias %scalars, ptr noalias %work, ptr noalias %scratch"
# Only with a frame pointer does LLVM align the registers that it spills.
_ATTRIBUTES = 'nounwind "frame-pointer"="all"'


def program_module(source: str, target: Target, entry: str) -> str:
    functions, branches, called, scratch = [], {}, set(), 0
    for operation, listing in operations_of(source).items():
        schedule = scheduled(lowered(listing, target.has_fma), target.width)
        scratch = max(scratch, schedule.scratch)
        groups = [(schedule.once, 1), (schedule.per_vector, 1)]
        if len(schedule.per_vector) == 1 and _is_chain(schedule.per_vector[0]):
            groups.append((schedule.per_vector, COPIES))
        names: list[list[str]] = []
        for group, (chunks, copies) in enumerate(groups):
            names.append([f"chunk.{operation}.{group}.{i}" for i in range(len(chunks))])
            for name, chunk in zip(names[-1], chunks, strict=True):
                body = _body(chunk, schedule, target.width, copies)
                called |= body.called
                functions.append(_chunk_function(name, body, target.width, copies))
        branches[operation] = _branch(f"op{operation}", target.width, *names)
    functions += routine_functions(called, target.width, target.has_fma)
    cases = " ".join(f"i64 {operation}, label %op{operation}" for operation in branches)
    head = f"define i64 @{entry}(i64 %operation, {_ARRAYS}, i64 %lanes) nounwind {{"
    lines = [head, f"switch i64 %operation, label %end [{cases}]", *branches.values()]
    return "\n".join([*functions, *lines, "end:", f"ret i64 {scratch}", "}"])


def routine_functions(
    names: Iterable[str], width: int, has_fma: bool, attribute: str = "noinline"
) -> Iterator[str]:
    """These routines, and those that they call."""
    real, waiting = "double" if width == 1 else f"<{width} x double>", sorted(names)
    for name in waiting:
        arguments = [Expr("row", name=str(i)) for i in range(1 + name.endswith("pow"))]
        (result,) = tidied([routines(has_fma)[name](*arguments)])
        body = Body(width, {})
        for node in walk(result):
            if node.op == "row":
                body.receive(node, f"%argument{node.name}")
            elif node.args:
                body.compute(node)
        returned = body.typed(result).replace("#", "0")
        waiting += sorted(body.called.difference(waiting))
        listed = ", ".join(f"{real} %argument{node.name}" for node in arguments)
        head = f"define {real} @fpa_{name}({listed}) {attribute} {_ATTRIBUTES} {{"
        yield "\n".join([head, *body.lines, f"ret {returned}", "}"])


def _is_chain(chunk: Chunk) -> bool:
    depth: dict[Expr, int] = {}
    for node, place in chunk:
        if place is None:
            depth[node] = 1 + max(depth.get(arg, 0) for arg in node.args)
    return len(depth) <= MOST_PARALLEL * max(depth.values(), default=0)


def _body(chunk: Chunk, schedule: Schedule, width: int, copies: int) -> Body:
    body = Body(width, schedule.places, copies)
    for node, place in chunk:
        if place is None:
            body.compute(node)
        else:
            body.store(node, place)
    return body


def _chunk_function(name: str, body: Body, width: int, copies: int) -> str:
    head = f"define void @{name}({_ARRAYS}) noinline {_ATTRIBUTES} {{"
    rows = (f"%work{i} = getelementptr double, ptr %work, i64 {i * width}" for i in range(copies))
    return "\n".join([head, *rows, *body.lines, "ret void", "}"])


def _branch(
    label: str, width: int, once: list[str], single: list[str], copied: list[str] | None = None
) -> str:
    """What is common, then the lanes: several vectors at a time while so many are left."""
    here, lane = f"%{label}.work", f"%{label}.lane"
    lines = [f"{label}:", *_calls(once, "%work"), f"br label %{label}.loop", f"{label}.loop:"]
    lines += [
        f"{lane} = phi i64 [0, %{label}], [%{label}.next, %{label}.on]",
        f"{here} = getelementptr double, ptr %work, i64 {lane}",
        f"%{label}.left = sub i64 %lanes, {lane}",
        f"%{label}.many = icmp sgt i64 %{label}.left, {(COPIES - 1) * width}",
        f"br i1 {f'%{label}.many' if copied else 'false'}, label %{label}.wide, label %{label}.one",
        *(f"{label}.wide:", *_calls(copied or [], here), f"br label %{label}.on"),
        *(f"{label}.one:", *_calls(single, here), f"br label %{label}.on"),
        f"{label}.on:",
        f"%{label}.taken = phi i64 [{COPIES * width}, %{label}.wide], [{width}, %{label}.one]",
        f"%{label}.next = add i64 {lane}, %{label}.taken",
        f"%{label}.more = icmp slt i64 %{label}.next, %lanes",
        f"br i1 %{label}.more, label %{label}.loop, label %end",
    ]
    return "\n".join(lines)


def _calls(names: list[str], work: str) -> list[str]:
    return [f"call void @{name}(ptr %scalars, ptr {work}, ptr %scratch)" for name in names]
