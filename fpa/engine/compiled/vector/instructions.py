"""The text of one LLVM function, written node by node."""

import struct
from collections.abc import Mapping
from typing import NamedTuple

from fpa.spec.expression import Expr

REAL, BITS, MASK = "double", "i64", "i1"

_ARITHMETIC = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
_COMPARISONS = {"<": "olt", "<=": "ole", ">": "ogt", ">=": "oge", "==": "oeq", "!=": "une"}
_INTEGER = ("add", "sub", "and", "or", "xor", "shl", "lshr")
# Every processor has these. fmuladd is a product and a sum where it has no fused instruction.
_INTRINSICS = {"abs": "fabs", "sqrt": "sqrt", "fma": "fma", "*+": "fmuladd"}
_NEGATED = {"*-": 2, "-*": 0}  # a b - c and c - a b, as fmuladd with one argument negated


class Place(NamedTuple):
    """A number, or a vector of them, in one of a function's arrays."""

    array: str
    offset: int
    is_vector: bool


class Body:
    """Each line is written once for each copy: a vector of lanes, whose number replaces '#'.

    A value is of one of three kinds, and is converted when another is asked for.
    """

    def __init__(self, width: int, places: Mapping[Expr, Place], copies: int = 1) -> None:
        self.lines: list[str] = []
        self.called: set[str] = set()
        self._width, self._places, self._copies = width, places, copies
        self._types = {
            kind: kind if width == 1 else f"<{width} x {kind}>" for kind in (REAL, BITS, MASK)
        }
        self._values: dict[Expr, dict[str, str]] = {}

    def compute(self, node: Expr) -> None:
        kind, text = self._instruction(node)
        self._values[node] = {kind: text}

    def receive(self, node: Expr, name: str) -> None:
        self._values[node] = {REAL: name}

    def store(self, node: Expr, place: Place) -> None:
        value = self.typed(node)
        if not place.is_vector:
            value = f"double {self._new(f'extractelement {value}, i64 0')}"
        self._write(f"store {value}, ptr {self._address(place)}, align 8")

    def typed(self, node: Expr, kind: str = REAL) -> str:
        return f"{self._types[kind]} {self._value(node, kind)}"

    def _instruction(self, node: Expr) -> tuple[str, str]:
        op, args = node.op, node.args
        if op == "*" and all(self._is_mask(arg) for arg in args):
            return MASK, self._binary("and", args, MASK)
        if op in _ARITHMETIC:
            return REAL, self._binary(_ARITHMETIC[op], args, REAL)
        if op in _COMPARISONS:
            return MASK, self._binary(f"fcmp {_COMPARISONS[op]}", args, REAL)
        if op in _INTEGER:
            return BITS, self._binary(op, args, BITS)
        if op == "either":
            return MASK, self._binary("or", args, MASK)
        if op == "nonzero":
            return MASK, self._new(f"icmp ne {self.typed(args[0], BITS)}, zeroinitializer")
        if op == "copy":
            return REAL, self._value(args[0], REAL)
        if op == "rarely":
            return REAL, self._rarely(node.name, *args)
        if op == "where":
            condition, yes, no = self.typed(args[0], MASK), *map(self.typed, args[1:])
            return REAL, self._new(f"select {condition}, {yes}, {no}")
        operands = [self.typed(arg) for arg in args]
        if op == "neg":
            return REAL, self._new(f"fneg {operands[0]}")
        if op in _NEGATED:
            negated = self._new(f"fneg {operands[_NEGATED[op]]}")
            operands[_NEGATED[op]], op = f"{self._types[REAL]} {negated}", "*+"
        return REAL, self._new(self._call(node.name if op == "call" else op, operands))

    def _call(self, name: str, operands: list[str]) -> str:
        if name in _INTRINSICS:
            symbol = f"llvm.{_INTRINSICS[name]}.{f'v{self._width}' * (self._width > 1)}f64"
        else:
            symbol = f"fpa_{name}"
            self.called.add(name)
        return f"call {self._types[REAL]} @{symbol}({', '.join(operands)})"

    def _rarely(self, routine: str, condition: Expr, usual: Expr, *args: Expr) -> str:
        mask, value = self.typed(condition, MASK), self._value(usual, REAL)
        call, real = self._call(routine, [self.typed(arg) for arg in args]), self._types[REAL]
        name = f"%v{len(self.lines)}.#"
        self._write(
            f"br label {name}.ask\n{name[1:]}.ask:\n"
            f"{name}.any = call i1 @llvm.vector.reduce.or.v{self._width}i1({mask})\n"
            f"br i1 {name}.any, label {name}.rare, label {name}.done, "
            '!prof !{!"branch_weights", i32 1, i32 100000}\n'
            f"{name[1:]}.rare:\n{name}.called = {call}\n"
            f"{name}.mixed = select {mask}, {real} {name}.called, {real} {value}\n"
            f"br label {name}.done\n{name[1:]}.done:\n"
            f"{name} = phi {real} [{value}, {name}.ask], [{name}.mixed, {name}.rare]"
        )
        return name

    def _binary(self, op: str, args: tuple[Expr, ...], kind: str) -> str:
        return self._new(f"{op} {self.typed(args[0], kind)}, {self._value(args[1], kind)}")

    def _is_mask(self, node: Expr) -> bool:
        """Whether it was made as one; any number can be converted to one."""
        return next(iter(self._values.get(node, ())), None) == MASK

    def _value(self, node: Expr, kind: str) -> str:
        if node not in self._values:
            self._values[node] = self._fetched(node)
        forms = self._values[node]
        if kind not in forms:
            if kind == MASK:
                text = f"fcmp une {self.typed(node)}, zeroinitializer"
            elif kind == BITS:
                text = f"bitcast {self.typed(node)} to {self._types[BITS]}"
            elif BITS in forms:
                text = f"bitcast {self.typed(node, BITS)} to {self._types[REAL]}"
            else:
                real, one = self._types[REAL], self._constant(REAL, "1.0")
                text = f"select {self.typed(node, MASK)}, {real} {one}, {real} zeroinitializer"
            forms[kind] = self._new(text)
        return forms[kind]

    def _fetched(self, node: Expr) -> dict[str, str]:
        if node.op == "number":
            return {REAL: self._constant(REAL, f"0x{struct.pack('>d', node.value).hex()}")}
        if node.op == "bits":
            return {BITS: self._constant(BITS, f"u0x{int(node.name):016x}")}
        place, real = self._places[node], self._types[REAL]
        if place.is_vector:
            return {REAL: self._new(f"load {real}, ptr {self._address(place)}, align 8")}
        single = self._new(f"load double, ptr {self._address(place)}, align 8")
        first = self._new(f"insertelement {real} poison, double {single}, i64 0")
        everywhere = f"<{self._width} x i32> zeroinitializer"
        return {REAL: self._new(f"shufflevector {real} {first}, {real} poison, {everywhere}")}

    def _constant(self, kind: str, text: str) -> str:
        return text if self._width == 1 else f"splat ({kind} {text})"

    def _address(self, place: Place) -> str:
        array = f"%{place.array}{'#' * (place.array == 'work')}"
        return self._new(f"getelementptr inbounds double, ptr {array}, i64 {place.offset}")

    def _new(self, instruction: str) -> str:
        name = f"%v{len(self.lines)}.#"
        self._write(f"{name} = {instruction}")
        return name

    def _write(self, line: str) -> None:
        self.lines += [line.replace("#", str(copy)) for copy in range(self._copies)]
