"""The state of one scenario's Newton search, and its inverse Jacobian. Here the lanes are the Jacobian's columns."""

from refimpl.solver.native.block import SPARE_ROWS, Block, larger, nonzero
from refimpl.solver.native.elementary import is_finite
from refimpl.solver.native.ir import (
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
    return unknowns * (SPARE_ROWS * PACK_BYTES + 2 * WORD * (unknowns + LANES))


class Search(Block):
    """Its matrix starts as the Jacobian beside the identity, and ends with the inverse in the identity's place."""

    def __init__(self, code: Code, frame: Term, address: Term) -> None:
        super().__init__(code, frame, address, FLOAT)
        rows = self.spare_rows(SPARE_ROWS)
        self.x, self.misses, self.step = rows[:3]  # the point, its residuals, and the step that they call for
        self.guess_size, self.floor, self.peak, self.sizes = rows[3:7]
        self.trial, self.unit, self.distance = rows[7:]
        self.half = (self.count + (LANES - 1)) & -LANES  # the columns in half the matrix, as whole packs
        self.matrix = self.row(self.layout.spare, SPARE_ROWS).address

    def matrix_row(self, i: Term, first_column: Term | int = 0) -> Memory:
        return Memory(self.matrix + (i * 2 * self.half + first_column) * WORD, FLOAT)

    def matrix_packs(self, i: Term) -> Memory:
        """The packs that start at each column."""
        return Memory(self.matrix_row(i).address, PACK)

    def inverse_row(self, i: Term) -> Memory:
        return self.matrix_row(i, self.half)

    def inverse_times(self, vector: Memory, i: Term) -> Term:
        row = self.inverse_row(i)
        return self.sum(lambda j: row[j] * vector[j])

    def carried_terms(self, i: Term) -> Term:
        """The size of the equations' terms, in one unknown's units."""
        row = self.inverse_row(i)
        return self.sum(lambda j: abs(row[j]) * self.sizes[j])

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
    _eliminate(search)
    _drop_noise(search)
    for i in search.each():
        search.step[i] = search.inverse_times(search.misses, i)
    return search.all(lambda i: 1e-16 * search.carried_terms(i) <= 1e-4 * larger(search.scale(i), abs(search.step[i])))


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


def _eliminate(search: Search) -> None:
    """Gauss-Jordan elimination. A singular Jacobian leaves NaN."""
    code, width = search.code, 2 * search.half
    for i in search.each():
        for column in code.range(width, start=search.half, step=LANES):
            search.matrix_packs(i)[column] = 0
        search.inverse_row(i)[i] = 1
    for k in search.each():
        best = _pivot_row(search, k)
        own, other = search.matrix_packs(k), search.matrix_packs(best)
        reciprocal = 1 / search.matrix_row(best)[k]
        start = k & -LANES  # the columns before it are done
        for column in code.range(width, start=start, step=LANES):
            scaled = other[column] * reciprocal
            other[column] = own[column]
            own[column] = scaled
        for i in search.each():
            row, factor = search.matrix_packs(i), -search.matrix_row(i)[k]
            with code.when(i.differs(k) & factor.differs(0)):
                for column in code.range(width, start=start, step=LANES):
                    row[column] = intrinsic("fmuladd", own[column], factor, row[column])


def _pivot_row(search: Search, k: Term) -> Term:
    best = Variable(search.code, INTEGER, k)
    for i in search.code.range(search.count, start=k + 1):
        is_larger = abs(search.matrix_row(i)[k]) > abs(search.matrix_row(best.value)[k])
        best.value = where(is_larger, i, best.value)
    return best.value


def _drop_noise(search: Search) -> None:
    """As `inverted`."""
    scales = search.unit
    for j in search.each():
        scales[j] = search.scale(j)
    for i in search.each():
        row, largest = search.inverse_row(i), Variable(search.code, FLOAT, 0)
        for j in search.each():
            largest.value = larger(largest.value, abs(row[j]) * scales[j])
        for j in search.each():
            row[j] = where(abs(row[j]) * scales[j] < 1e-15 * largest.value, 0, row[j])
