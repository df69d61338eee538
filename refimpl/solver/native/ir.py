"""Writing LLVM's language in Python.

Arithmetic on a `Term` writes an instruction. The body of `for i in code.range(n)` or `with code.when(c)` runs once
in Python, and becomes a loop or a branch in the machine code. Addresses are integers.
"""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple, TypeAlias


class Kind(NamedTuple):
    element: str
    lanes: int = 1

    def __str__(self) -> str:
        return self.element if self.lanes == 1 else f"<{self.lanes} x {self.element}>"

    def of(self, element: str) -> "Kind":
        return Kind(element, self.lanes)


LANES = 16  # several registers' worth, so that one register's work hides another's wait
WORD = 8  # bytes
PACK_BYTES = LANES * WORD
INTEGER, FLOAT, FLAG, BYTE = Kind("i64"), Kind("double"), Kind("i1"), Kind("i8")
PACK = Kind("double", LANES)
Operand: TypeAlias = "Term | float"


def _arithmetic(on_floats: str, on_integers: str, reflected: bool = False) -> Callable[["Term", Operand], "Term"]:
    def method(self: "Term", other: Operand) -> "Term":
        a, b = alike(other, self) if reflected else alike(self, other)
        instruction = on_floats if a.kind.element == "double" else on_integers
        return self.code.emit(a.kind, f"{instruction} {a}, {b.name}")

    return method


def _comparison(on_floats: str, on_integers: str) -> Callable[["Term", Operand], "Term"]:
    def method(self: "Term", other: Operand) -> "Term":
        a, b = alike(self, other)
        instruction = f"fcmp {on_floats}" if a.kind.element == "double" else f"icmp {on_integers}"
        return self.code.emit(a.kind.of("i1"), f"{instruction} {a}, {b.name}")

    return method


class Term:
    """A value in the machine code. As in Python, no comparison but `differs` holds for a NaN."""

    __slots__ = ("code", "kind", "name")

    def __init__(self, code: "Code", kind: Kind, name: str) -> None:
        self.code, self.kind, self.name = code, kind, name

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"

    def __bool__(self) -> bool:
        raise TypeError("A term has no value until the machine code runs.")

    __add__ = __radd__ = _arithmetic("fadd", "add")
    __mul__ = __rmul__ = _arithmetic("fmul", "mul")
    __sub__ = _arithmetic("fsub", "sub")
    __rsub__ = _arithmetic("fsub", "sub", reflected=True)
    __truediv__ = _arithmetic("fdiv", "")
    __rtruediv__ = _arithmetic("fdiv", "", reflected=True)
    __and__ = _arithmetic("", "and")
    __or__ = _arithmetic("", "or")
    __xor__ = _arithmetic("", "xor")
    __lshift__ = _arithmetic("", "shl")
    __rshift__ = _arithmetic("", "lshr")
    __lt__ = _comparison("olt", "slt")
    __le__ = _comparison("ole", "sle")
    __gt__ = _comparison("ogt", "sgt")
    __ge__ = _comparison("oge", "sge")
    equals = _comparison("oeq", "eq")
    differs = _comparison("une", "ne")

    def __neg__(self) -> "Term":
        return self.code.emit(self.kind, f"fneg {self}")

    def __invert__(self) -> "Term":
        return self ^ True

    def __abs__(self) -> "Term":
        return intrinsic("fabs", self)

    def converted(self, instruction: str, kind: Kind) -> "Term":
        return self.code.emit(kind, f"{instruction} {self} to {kind}")

    def bits(self) -> "Term":
        return self.converted("bitcast", self.kind.of("i64"))

    def from_bits(self) -> "Term":
        return self.converted("bitcast", self.kind.of("double"))

    def spread(self, lanes: int) -> "Term":
        """The same value in every lane."""
        if self.kind.lanes == lanes:
            return self
        kind = Kind(self.kind.element, lanes)
        first = self.code.emit(kind, f"insertelement {kind} poison, {self}, i64 0")
        return self.code.emit(kind, f"shufflevector {first}, {kind} poison, <{lanes} x i32> zeroinitializer")

    def over_lanes(self, combine: Callable[["Term", "Term"], "Term"]) -> "Term":
        """All lanes combined, half with half, and so in the same order on every processor."""
        if self.kind.lanes == 1:
            return self
        half = self.kind.lanes // 2
        return combine(self._lanes(0, half), self._lanes(half, half)).over_lanes(combine)

    def _lanes(self, first: int, count: int) -> "Term":
        kind = Kind(self.kind.element, count)
        if count == 1:
            return self.code.emit(kind, f"extractelement {self}, i64 {first}")
        chosen = ", ".join(f"i32 {lane}" for lane in range(first, first + count))
        return self.code.emit(kind, f"shufflevector {self}, {self.kind} poison, <{count} x i32> <{chosen}>")

    def lane_bits(self) -> "Term":
        """Flags as one integer, with a bit for each lane."""
        return self.converted("bitcast", Kind(f"i{self.kind.lanes}")).converted("zext", INTEGER)

    def any(self) -> "Term":
        return self.lane_bits().differs(0)


def alike(*operands: Operand) -> list[Term]:
    """The operands as terms of one kind."""
    widest = max((x for x in operands if isinstance(x, Term)), key=lambda term: term.kind.lanes)
    return [widest.code.term(x, widest.kind) for x in operands]


def intrinsic(name: str, *operands: Operand) -> Term:
    terms = alike(*operands)
    kind = terms[0].kind
    suffix = "f64" if kind.lanes == 1 else f"v{kind.lanes}f64"
    return terms[0].code.emit(kind, f"call {kind} @llvm.{name}.{suffix}({', '.join(map(str, terms))})")


def prefetch(address: Term) -> None:
    """Asks for a line of the cache ahead of its use. Any address is harmless."""
    address.code.write(
        f"call void @llvm.prefetch.p0({address.converted('inttoptr', Kind('ptr'))}, i32 0, i32 2, i32 1)"
    )


def where(condition: Term, a: Operand, b: Operand) -> Term:
    """Two plain numbers are taken as floats."""
    if not isinstance(a, Term) and not isinstance(b, Term):
        a = condition.code.term(a, FLOAT)
    a, b = (term.spread(max(term.kind.lanes, condition.kind.lanes)) for term in alike(a, b))
    return condition.code.emit(a.kind, f"select {condition}, {a}, {b}")


@dataclass(frozen=True)
class Memory:
    """Values of one kind, `stride` bytes apart."""

    address: Term
    kind: Kind
    stride: "Term | int" = WORD

    def __getitem__(self, i: "Term | int") -> Term:
        return self.address.code.emit(self.kind, f"load {self.kind}, {self._pointer(i)}, align 1")

    def __setitem__(self, i: "Term | int", value: Operand) -> None:
        code = self.address.code
        code.write(f"store {code.term(value, self.kind)}, {self._pointer(i)}, align 1")

    def _pointer(self, i: "Term | int") -> Term:
        return (self.address + i * self.stride).converted("inttoptr", Kind("ptr"))


class Variable:
    """A value that a loop or a branch can change."""

    def __init__(self, code: "Code", kind: Kind, start: Operand) -> None:
        self.code, self.kind = code, kind
        self.pointer = f"ptr %{code.new_name()}"
        code.lines.insert(0, f"{self.pointer.removeprefix('ptr ')} = alloca {kind}")
        self.value = code.term(start, kind)

    @property
    def value(self) -> Term:
        return self.code.emit(self.kind, f"load {self.kind}, {self.pointer}")

    @value.setter
    def value(self, new: Term) -> None:
        self.code.write(f"store {self.code.term(new, self.kind)}, {self.pointer}")


class Module:
    """Functions that take integers and return one. Each is written by a Python function of a `Code` and terms."""

    def __init__(self, has_fma: bool) -> None:
        self.has_fma = has_fma  # whether the processor multiplies and adds with one rounding
        self.texts: dict[str, str] = {}

    def __str__(self) -> str:
        return "\n".join(self.texts.values())

    def define(self, name: str, body: Callable[..., Any], arguments: int) -> None:
        if name in self.texts:
            return
        code = Code(self)
        parameters = [Term(code, INTEGER, f"%a{i}") for i in range(arguments)]
        result = body(code, *parameters)
        code.finish(0 if result is None else result)
        head = f"define i64 @{name}({', '.join(map(str, parameters))}) nounwind {{"
        self.texts[name] = "\n".join([head, *code.lines, "unreachable", "}"])


class Code:
    """The body of one function."""

    def __init__(self, module: Module) -> None:
        self.module = module
        self.lines: list[str] = []
        self.write = self.lines.append
        self._numbers = count()

    def new_name(self) -> str:
        return f"n{next(self._numbers)}"

    def emit(self, kind: Kind, instruction: str) -> Term:
        name = f"%{self.new_name()}"
        self.write(f"{name} = {instruction}")
        return Term(self, kind, name)

    def term(self, x: Operand, kind: Kind) -> Term:
        if isinstance(x, Term):
            return x.spread(kind.lanes)
        text = f"0x{struct.pack('>d', x).hex()}" if kind.element == "double" else str(int(x))
        return Term(self, kind, text if kind.lanes == 1 else f"splat ({kind.element} {text})")

    def call(self, function: Callable[..., Any] | Term, *arguments: Term | int) -> Term:
        """A function that Python writes, or the one at an address."""
        if isinstance(function, Term):
            target = function.converted("inttoptr", Kind("ptr")).name
        else:
            self.module.define(function.__name__, function, len(arguments))
            target = f"@{function.__name__}"
        return self.emit(INTEGER, f"call i64 {target}({', '.join(str(self.term(x, INTEGER)) for x in arguments)})")

    def succeeds(self, function: Callable[..., Any], *arguments: Term | int) -> Term:
        return self.call(function, *arguments).differs(0)

    def finish(self, result: Term | int) -> None:
        """Returns from the function."""
        if isinstance(result, Term) and result.kind == FLAG:
            result = result.converted("zext", INTEGER)
        self.write(f"ret {self.term(result, INTEGER)}")
        self.write(f"{self.new_name()}:")

    def finish_if(self, condition: Term, result: Term | int) -> None:
        with self.when(condition):
            self.finish(result)

    @contextmanager
    def when(self, condition: Term) -> Iterator[None]:
        then, after = self.new_name(), self.new_name()
        self.write(f"br {condition}, label %{then}, label %{after}\n{then}:")
        yield
        self.write(f"br label %{after}\n{after}:")

    def range(self, stop: Term | int, *, start: Term | int = 0, step: int = 1) -> Iterator[Term]:
        counter, test = Variable(self, INTEGER, start), self.new_name()
        self.write(f"br label %{test}\n{test}:")
        i = counter.value
        with self.when(i < stop):
            yield i
            counter.value = i + step
            self.write(f"br label %{test}\n{self.new_name()}:")

    def record(self, fields: Any, address: Term) -> Any:
        """The integers at an address, as a named tuple of terms."""
        words = Memory(address, INTEGER)
        return fields(*(words[i] for i in range(len(fields._fields))))

    def records(self, fields: Any, address: Term, length: Term) -> Iterator[Any]:
        for i in self.range(length):
            yield self.record(fields, address + i * (WORD * len(fields._fields)))
