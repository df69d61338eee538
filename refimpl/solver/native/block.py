"""A loop as the machine code sees it: rows in the frame, each with a pack for every unknown."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from refimpl.solver.guesses import FASTEST, SLOWEST
from refimpl.solver.native.elementary import is_finite
from refimpl.solver.native.ir import FLOAT, PACK, PACK_BYTES, WORD, Code, Kind, Memory, Operand, Term, Variable, where
from refimpl.solver.native.tape import run_tape
from refimpl.solver.precision import TOLERANCE

SPARE_ROWS = 10
ROWS_AT_ONCE = 3  # of a lent inverse, whose rows are padded to a multiple of it


class Layout(NamedTuple):
    """Tapes are addresses, and all else but the counts are places."""

    unknown_count: Any
    exponent_count: Any
    tape: Any  # from the unknowns to the residuals, the exponents and the other variables
    sizing_tape: Any  # the same, and the size of each residual's terms
    spreading_tape: Any  # gives what the loop reads to every lane
    unknowns: Any
    residuals: Any
    sizes: Any
    exponents: Any
    history: Any  # a row for each field of `History`
    lent_floor: Any  # plain floats, which the leading scenario leaves for the others
    lent_exponents: Any
    lent_inverse: Any
    spare: Any  # room for the rows and the matrix of a search, which all loops share


class History(NamedTuple):
    """What an unknown's guess is made from."""

    last: Any
    before: Any
    stored: Any
    guide_now: Any
    guide_then: Any
    guide_growth: Any


class Block:
    """`kind` is `PACK` to work on all lanes, or `FLOAT` to work on the first."""

    def __init__(self, code: Code, frame: Term, address: Term, kind: Kind) -> None:
        self.code, self.frame, self.kind = code, frame, kind
        self.arguments = (frame, address)  # of every function that works on a block
        self.layout: Layout = code.record(Layout, address)
        self.count: Term = self.layout.unknown_count
        self.unknowns = Memory(frame + self.layout.unknowns, PACK, PACK_BYTES)
        self.residuals = self.row(self.layout.residuals)
        self.exponents = self.row(self.layout.exponents)
        self.lent_floor = Memory(frame + self.layout.lent_floor, FLOAT)
        self.lent_exponents = Memory(frame + self.layout.lent_exponents, FLOAT)

    def row(self, place: Term, number: int = 0) -> Memory:
        return Memory(self.frame + place + self.count * (number * PACK_BYTES), self.kind, PACK_BYTES)

    def spare_rows(self, count: int) -> list[Memory]:
        assert count <= SPARE_ROWS
        return [self.row(self.layout.spare, number) for number in range(count)]

    def lent_row(self, i: Term) -> Memory:
        return Memory(self.frame + self.layout.lent_inverse + i * self.count * WORD, FLOAT)

    def each(self) -> Iterator[Term]:
        return self.code.range(self.count)

    def sum(self, term: Callable[[Term], Term]) -> Term:
        total = Variable(self.code, self.kind, 0)
        for i in self.each():
            total.value += term(i)
        return total.value

    def all(self, holds: Callable[[Term], Term]) -> Term:
        so_far = Variable(self.code, self.kind.of("i1"), True)
        for i in self.each():
            so_far.value &= holds(i)
        return so_far.value

    def go_to(self, point: Memory) -> None:
        for i in self.each():
            self.unknowns[i] = point[i]

    def evaluate(self, lanes: int | None = None) -> None:
        self.code.call(run_tape, self.frame, self.layout.tape, lanes or self.kind.lanes)

    def size_terms(self) -> None:
        self.code.call(run_tape, self.frame, self.layout.sizing_tape, self.kind.lanes)

    def term_size(self, i: Term) -> Term:
        size = self.row(self.layout.sizes)[i]
        return where(size < math.inf, size, 0)

    def history(self) -> History:
        return History(*(self.row(self.layout.history, number) for number in range(len(History._fields))))

    def guess(self, i: Term) -> Term:
        """As `Guide.guess`, and where that has none as `onward`."""
        known = History(*(row[i] for row in self.history()))
        growth = known.last / known.before
        grown = where((growth > SLOWEST) & (growth < FASTEST), known.last * growth, known.last)
        onward = where(is_finite(grown), grown, where(is_finite(known.stored), known.stored, 1))
        distance = (known.last - known.guide_then) * known.guide_growth
        guided = where(known.guide_then.equals(known.guide_then), known.guide_now + distance, known.guide_now)
        return where(known.guide_now.equals(known.guide_now), guided, onward)


def larger(a: Term, b: Operand) -> Term:
    return where(a < b, b, a)


def nonzero(scale: Term) -> Term:
    return where(scale.equals(0), 1, scale)


def square(x: Term) -> Term:
    return x * x


def is_small(residual: Term, step: Term, scale: Term) -> Term:
    limit = TOLERANCE * scale
    return (abs(residual) <= limit) & (abs(step) <= limit)


def uneven(i: Term) -> Term:
    """A number between 1/2 and 3/2 for each unknown, so that a push does not cancel in a difference of two."""
    return 0.5 + ((i * 633 + 512) & 1023).converted("sitofp", FLOAT) / 1024
