"""The state of one scenario's Newton search, and its inverse Jacobian. Here the lanes are the Jacobian's columns."""

import operator
from collections.abc import Callable, Iterator

from refimpl.solver.native.block import SPARE_ROWS, Block, larger, nonzero
from refimpl.solver.native.elementary import is_finite
from refimpl.solver.native.ir import (
    FLAG,
    FLOAT,
    INTEGER,
    LANES,
    PACK,
    PACK_BYTES,
    WORD,
    Code,
    Memory,
    Term,
    Variable,
    intrinsic,
    where,
)
from refimpl.solver.native.tape import run_tape
from refimpl.solver.newton import NUDGES
from refimpl.solver.precision import SHARE_OF_TERMS


def spare_bytes(unknowns: int) -> int:
    """The room that a search needs."""
    return unknowns * (SPARE_ROWS * PACK_BYTES + WORD * (unknowns + LANES)) + 2 * WORD * (unknowns + LANES)


class Search(Block):
    """Its matrix starts as the Jacobian, and ends as the inverse."""

    def __init__(self, code: Code, frame: Term, address: Term) -> None:
        super().__init__(code, frame, address, FLOAT)
        rows = self.spare_rows(SPARE_ROWS)
        self.x, self.misses, self.step = rows[:3]  # the point, its residuals, and the step that they call for
        self.guess_size, self.floor, self.peak, self.sizes = rows[3:7]
        self.trial, self.unit, self.distance = rows[7:]
        self.width = (self.count + (LANES - 1)) & -LANES  # the matrix's columns, as whole packs
        self.matrix = self.row(self.layout.spare, SPARE_ROWS).address

    def matrix_row(self, i: Term) -> Memory:
        """Two more rows follow the matrix: one for a vector, and one for the order of the pivots."""
        return Memory(self.matrix + i * self.width * WORD, FLOAT)

    def matrix_packs(self, i: Term) -> Memory:
        """The packs that start at each column."""
        return Memory(self.matrix_row(i).address, PACK)

    def columns(self) -> Iterator[Term]:
        """The first of each pack."""
        return self.code.range(self.width, step=LANES)

    def side_by_side(self, value: Callable[[Term], Term]) -> Memory:
        """A vector as packs, until the next one is made."""
        packs = self.matrix_packs(self.count)
        packs[self.width - LANES] = 0
        for j in self.each():
            self.matrix_row(self.count)[j] = value(j)
        return packs

    def inverse_times(self, vector: Memory, absolute: bool = False) -> Iterator[tuple[Term, Term]]:
        """Each row's number, with its product."""
        packs = self.side_by_side(vector.__getitem__)
        for i in self.each():
            total = Variable(self.code, PACK, 0)
            for column in self.columns():
                row = self.matrix_packs(i)[column]
                total.value += (abs(row) if absolute else row) * packs[column]
            yield i, total.value.over_lanes(operator.add)

    def carried_terms(self) -> Iterator[tuple[Term, Term]]:
        """The size of the equations' terms, in each unknown's units."""
        return self.inverse_times(self.sizes, absolute=True)

    def own_scale(self, i: Term) -> Term:
        return larger(abs(self.x[i]), self.floor[i])

    def scale(self, i: Term) -> Term:
        return nonzero(larger(self.own_scale(i), self.guess_size[i]))

    def is_computable_at(self, point: Memory) -> Term:
        self.go_to(point)
        self.evaluate()
        return self.all(lambda i: is_finite(self.residuals[i]))


def find_floor(code: Code, frame: Term, address: Term) -> None:
    search = Search(code, frame, address)
    search.go_to(search.x)
    search.size_terms()
    for i in search.each():
        search.sizes[i] = search.term_size(i)
        search.floor[i] = SHARE_OF_TERMS * search.sizes[i]


def find_inverse(code: Code, frame: Term, address: Term) -> Term:
    """With the step. Whether it can be trusted, by the rules of the Python solver."""
    search = Search(code, frame, address)
    code.call(find_floor, *search.arguments)
    code.call(run_tape, frame, search.layout.spreading_tape, LANES)
    for first in code.range(search.count, step=LANES):
        code.finish_if(~code.succeeds(find_columns, *search.arguments, first), False)
    _invert(search)
    _drop_noise(search)
    for i, step in search.inverse_times(search.misses):
        search.step[i] = step
    for i, terms in search.carried_terms():
        code.finish_if(~(1e-16 * terms <= 1e-4 * larger(search.scale(i), abs(search.step[i]))), False)
    return code.term(True, FLAG)


def find_columns(code: Code, frame: Term, address: Term, first: Term) -> Term:
    """A pack of the Jacobian's columns. Whether all could be computed, and told from rounding."""
    search = Search(code, frame, address)
    wanted = where(search.count - first < LANES, search.count - first, LANES)
    nudges = Memory(search.unit.address, FLOAT)  # one pack
    packed_nudges = Memory(search.unit.address, PACK)
    packed_nudges[0] = 0
    for lane in code.range(wanted):
        j = first + lane
        nudges[lane] = NUDGES[0] * nonzero(larger(search.own_scale(j), 1e-4 * abs(search.misses[j])))
    for _ in code.range(2):
        search.go_to(search.x)
        for lane in code.range(wanted):
            Memory(search.unknowns.address + (first + lane) * PACK_BYTES, FLOAT)[lane] += nudges[lane]
        search.evaluate(LANES)
        nudge = packed_nudges[0]
        shows = Variable(code, PACK.of("i1"), nudge.equals(0))
        for i in search.each():
            change = Memory(search.residuals.address, PACK, PACK_BYTES)[i] - search.misses[i]
            code.finish_if((~is_finite(change)).any(), False)
            search.matrix_packs(i)[first] = where(abs(change) > 1e-15 * search.sizes[i], change / nudge, 0)
            shows.value |= abs(change) > 1e-12 * search.sizes[i]
        code.finish_if(~(~shows.value).any(), True)
        packed_nudges[0] = where(shows.value, nudge, nudge * (NUDGES[1] / NUDGES[0]))
    return code.term(False, INTEGER)


def _invert(search: Search) -> None:
    """Gauss-Jordan elimination in place. A singular Jacobian leaves NaN."""
    code, pivots = search.code, Memory(search.matrix_row(search.count + 1).address, INTEGER)
    for k in search.each():
        pivots[k] = best = _pivot_row(search, k)
        own, other = search.matrix_packs(k), search.matrix_packs(best)
        reciprocal = 1 / search.matrix_row(best)[k]
        for column in search.columns():
            scaled = other[column] * reciprocal
            other[column] = own[column]
            own[column] = scaled
        search.matrix_row(k)[k] = reciprocal
        for i in search.each():
            row, factor = search.matrix_packs(i), -search.matrix_row(i)[k]
            with code.when(i.differs(k) & factor.differs(0)):
                for column in search.columns():
                    row[column] = intrinsic("fmuladd", own[column], factor, row[column])
                search.matrix_row(i)[k] = factor * reciprocal
    for back in search.each():  # the rows' exchanges are undone on the columns
        k = search.count - 1 - back
        other_column = pivots[k]
        with code.when(other_column.differs(k)):
            for i in search.each():
                row = search.matrix_row(i)
                row[k], row[other_column] = row[other_column], row[k]


def _pivot_row(search: Search, k: Term) -> Term:
    best = Variable(search.code, INTEGER, k)
    for i in search.code.range(search.count, start=k + 1):
        is_larger = abs(search.matrix_row(i)[k]) > abs(search.matrix_row(best.value)[k])
        best.value = where(is_larger, i, best.value)
    return best.value


def _drop_noise(search: Search) -> None:
    """As `inverted`."""
    scales = search.side_by_side(search.scale)
    for i in search.each():
        row, largest = search.matrix_packs(i), Variable(search.code, PACK, 0)
        for column in search.columns():
            largest.value = larger(largest.value, abs(row[column]) * scales[column])
        noise = 1e-15 * largest.value.over_lanes(larger)
        for column in search.columns():
            row[column] = where(abs(row[column]) * scales[column] < noise, 0, row[column])
