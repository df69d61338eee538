"""Solving a loop in all lanes at once, with the inverse Jacobian that the leading scenario lent.

Each step is bent along the one before it (Anderson's method), which for one unknown is the secant method. A lane is
kept only if the Jacobian suits it at its guess, and every step makes sure progress. The rest are left as NaN.
No lane's numbers depend on another's.
"""

import math
from collections.abc import Callable

from refimpl.solver.false_roots import LEAP, PUSH
from refimpl.solver.fast.lanes import MAX_SWEEPS, SURE_PROGRESS
from refimpl.solver.native.block import ROWS_AT_ONCE, Block, is_small, larger, nonzero, square, uneven
from refimpl.solver.native.ir import PACK, Code, Memory, Term, Variable, intrinsic, where
from refimpl.solver.newton import LONG_STEP, SHORT_STEP, SMALL_BLOCK
from refimpl.solver.precision import SHARE_OF_TERMS

ALL_BUT_LINEAR = 0.05  # the share of a miss that a long first step may leave
NARROWING = 0.8  # a large block's steps shrink unevenly, so they need only stay under a bound that shrinks by this
FLAGS = PACK.of("i1")


class _Lanes(Block):
    def __init__(self, code: Code, frame: Term, address: Term) -> None:
        super().__init__(code, frame, address, PACK)
        self.x, self.step, self.weight, self.moved, self.change, self.new_step = self.spare_rows(6)

    def length(self, row: Memory) -> Term:
        """Squared, and relative to the unknowns."""
        return self.sum(lambda i: square(row[i] * self.weight[i]))

    def lent_scale(self, i: Term) -> Term:
        return larger(abs(self.x[i]), self.lent_floor[i])

    def any_push(self, i: Term) -> Term:
        return (PUSH * uneven(i)) / self.weight[i]


def solve_together(code: Code, frame: Term, address: Term) -> None:
    lanes = _Lanes(code, frame, address)
    is_long = _start(lanes)
    length = lanes.length(lanes.step)  # all lengths and shares here are squared
    allowed = where(is_long, ALL_BUT_LINEAR**2, SURE_PROGRESS**2)
    suits = _suits_each_unknown(lanes)
    share = -PUSH / intrinsic("sqrt", length)
    surprise = _surprise(lanes, lambda i: where(length > 0, share * lanes.step[i], lanes.any_push(i)))
    searching, solved = Variable(code, FLAGS, suits & (surprise <= allowed)), Variable(code, FLAGS, False)
    longest = Variable(code, PACK, allowed * length)  # that the next step may be
    for sweep in code.range(MAX_SWEEPS):
        _advance(lanes, searching.value)
        new_length = lanes.length(lanes.step)
        searching.value &= new_length <= larger(longest.value, SHORT_STEP**2)
        is_small_block = lanes.count <= SMALL_BLOCK
        longest.value = where(is_small_block, SURE_PROGRESS**2 * new_length, NARROWING**2 * longest.value)
        solved.value |= _solved(lanes, searching.value)
        searching.value &= ~solved.value
        with code.when(~searching.value.any() | sweep.equals(MAX_SWEEPS - 1)):
            is_root = solved.value & _is_off_plateau(lanes, came_far=is_long & solved.value)
            lanes.unknowns[0] = where(is_root, lanes.x[0], math.nan)
            code.finish(0)


def find_new_step(code: Code, frame: Term, address: Term) -> None:
    """At the unknowns. Several rows at once, since each sum waits for its last term; they may spill past the row."""
    lanes = _Lanes(code, frame, address)
    lanes.evaluate()
    with code.when(lanes.count.equals(1)):
        lanes.new_step[0] = lanes.residuals[0] * lanes.lent_row(code.term(0, lanes.count.kind))[0]
        code.finish(0)
    for first in code.range(lanes.count, step=ROWS_AT_ONCE):
        rows = [lanes.lent_row(first + i) for i in range(ROWS_AT_ONCE)]
        totals = [Variable(code, PACK, 0) for _ in rows]
        for j in lanes.each():
            residual = lanes.residuals[j]
            for row, total in zip(rows, totals):
                total.value = intrinsic("fmuladd", residual, row[j], total.value)
        for i, total in enumerate(totals):
            lanes.new_step[first + i] = total.value


def _start(lanes: _Lanes) -> Term:
    """Goes to the guess, and says in which lanes the first step is long, as `is_too_long` does."""
    code = lanes.code
    for i in lanes.each():
        lanes.x[i] = lanes.unknowns[i] = lanes.guess(i)
    code.call(find_new_step, *lanes.arguments)
    is_short = Variable(code, FLAGS, True)
    for i in lanes.each():
        step, scale = lanes.new_step[i], nonzero(lanes.lent_scale(i))
        lanes.step[i] = step
        lanes.weight[i] = 1 / larger(scale, abs(step))
        is_short.value &= abs(step) <= LONG_STEP * scale
    return ~is_short.value & (lanes.count <= SMALL_BLOCK)


def _surprise(lanes: _Lanes, push: Callable[[Term], Term]) -> Term:
    """How far the residuals' answer to a small push is from what the Jacobian expects, as a squared share of it."""
    for i in lanes.each():
        lanes.moved[i] = push(i)
        lanes.unknowns[i] = lanes.x[i] + lanes.moved[i]
    lanes.code.call(find_new_step, *lanes.arguments)
    for i in lanes.each():
        lanes.change[i] = lanes.new_step[i] - lanes.step[i]
    surprise = lanes.sum(lambda i: square((lanes.change[i] - lanes.moved[i]) * lanes.weight[i]))
    return surprise / lanes.length(lanes.moved)


def _suits_each_unknown(lanes: _Lanes) -> Term:
    """Along the step, one unknown's long way could hide that another is sent towards the wrong root."""
    suits = Variable(lanes.code, FLAGS, True)
    with lanes.code.when((lanes.count > 1) & (lanes.count <= SMALL_BLOCK)):
        _surprise(lanes, lanes.any_push)
        suits.value = lanes.all(lambda i: abs(lanes.change[i] - lanes.moved[i]) <= SURE_PROGRESS * lanes.moved[i])
    return suits.value


def _advance(lanes: _Lanes, searching: Term) -> None:
    """`moved` is the last move, and `change` is what that did to the step."""
    overlap = lanes.sum(lambda i: lanes.step[i] * lanes.weight[i] * (lanes.change[i] * lanes.weight[i]))
    change_length = lanes.length(lanes.change)
    bend = where(change_length > 0, overlap / change_length, 0)
    for i in lanes.each():
        move = bend * (lanes.change[i] - lanes.moved[i]) - lanes.step[i]
        lanes.moved[i] = move
        lanes.x[i] = lanes.unknowns[i] = where(searching, lanes.x[i] + move, lanes.x[i])
    lanes.code.call(find_new_step, *lanes.arguments)
    for i in lanes.each():
        lanes.change[i] = lanes.new_step[i] - lanes.step[i]
        lanes.step[i] = lanes.new_step[i]


def _solved(lanes: _Lanes, searching: Term) -> Term:
    """The lanes' own floors are found only if the lent ones would let some lane pass."""
    residuals, step = lanes.residuals, lanes.step
    close = searching & lanes.all(lambda i: is_small(residuals[i], step[i], lanes.lent_scale(i)))
    solved = Variable(lanes.code, FLAGS, False)
    with lanes.code.when(close.any()):
        solved.value = close & lanes.all(lambda i: is_small(residuals[i], step[i], abs(lanes.x[i])))
        with lanes.code.when((close & ~solved.value).any()):
            lanes.size_terms()
            solved.value = close & lanes.all(lambda i: is_small(residuals[i], step[i], _own_scale(lanes, i)))
    return solved.value


def _own_scale(lanes: _Lanes, i: Term) -> Term:
    return larger(abs(lanes.x[i]), SHARE_OF_TERMS * lanes.term_size(i))


def _is_off_plateau(lanes: _Lanes, came_far: Term) -> Term:
    """No exponent is far from the leader's, and after a long step the slope is still there."""
    code = lanes.code
    is_off = Variable(code, FLAGS, True)
    for i in code.range(lanes.layout.exponent_count):
        is_off.value &= abs(lanes.exponents[i] - lanes.lent_exponents[i]) <= LEAP
    with code.when(came_far.any()):
        is_off.value &= ~came_far | (_surprise(lanes, lanes.any_push) <= SURE_PROGRESS**2)
        lanes.go_to(lanes.x)
        lanes.evaluate()
    return is_off.value
