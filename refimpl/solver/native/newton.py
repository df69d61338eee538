"""The Python solver's Newton search from the first guess, step for step, so that both end at the same root.

It gives up wherever that solver would need one of its rarer remedies.
"""

import math

from refimpl.solver.false_roots import AT_REST, BACK, MAX_STEPS_BACK, PUSH
from refimpl.solver.native.block import is_small, larger, nonzero, square, uneven
from refimpl.solver.native.ir import FLAG, FLOAT, INTEGER, Code, Term, Variable, intrinsic, where
from refimpl.solver.native.search import Search, find_floor, find_inverse
from refimpl.solver.newton import DAMPINGS, GOOD_PROGRESS, ILL_CONDITIONED
from refimpl.solver.precision import NEGLIGIBLE, SHARE_OF_TERMS

MAX_ITERATIONS = 40
MILD_DAMPINGS = DAMPINGS[:4]  # after harder ones, the last digits could decide where a search ends
STUCK, MOVED, MOVED_WELL = range(3)


def solve_alone(code: Code, frame: Term, address: Term, lends: Term) -> None:
    """Leaves the solution in the first lane, or NaN. If it `lends`, other scenarios can use its Jacobian."""
    search = Search(code, frame, address)
    with code.when(~code.succeeds(find_root, *search.arguments)):
        search.unknowns[0] = math.nan
        code.finish(0)
    can_lend = Variable(code, FLAG, False)
    with code.when(lends.differs(0)):
        can_lend.value = code.succeeds(find_inverse, *search.arguments)
    search.go_to(search.x)
    search.evaluate()
    with code.when(can_lend.value):
        _lend(search)


def _lend(search: Search) -> None:
    for i in search.code.range(search.layout.exponent_count):
        search.lent_exponents[i] = search.exponents[i]
    for i in search.each():
        search.lent_floor[i] = search.floor[i]
        for j in search.each():
            search.lent_row(i)[j] = search.matrix_row(i)[j]


def find_root(code: Code, frame: Term, address: Term) -> Term:
    search = Search(code, frame, address)
    for i in search.each():
        search.x[i] = search.guess(i)
        search.peak[i] = abs(search.x[i])
        search.guess_size[i] = nonzero(search.peak[i])
    code.finish_if(~search.is_computable_at(search.x), False)
    for i in search.each():
        search.misses[i] = search.residuals[i]
    fresh = Variable(code, FLAG, True)
    for _ in code.range(MAX_ITERATIONS):
        with code.when(fresh.value):
            code.finish_if(~code.succeeds(find_inverse, *search.arguments), False)
        holds = code.succeeds(is_solved, *search.arguments)
        with code.when(holds):
            code.finish_if(code.succeeds(is_root, *search.arguments, fresh.value.converted("zext", INTEGER)), True)
        outcome = Variable(code, INTEGER, STUCK)
        with code.when(~holds):
            tries = where(fresh.value, code.term(len(MILD_DAMPINGS), INTEGER), 1)
            outcome.value = code.call(advance, *search.arguments, tries)
        code.finish_if(fresh.value & outcome.value.equals(STUCK), False)
        fresh.value = outcome.value.differs(MOVED_WELL)
    return code.term(False, FLAG)


def is_solved(code: Code, frame: Term, address: Term) -> Term:
    search = Search(code, frame, address)
    misses, step = search.misses, search.step
    code.finish_if(search.all(lambda i: is_small(misses[i], step[i], abs(search.x[i]))), True)
    code.finish_if(~search.all(lambda i: is_small(misses[i], step[i], search.scale(i))), False)
    code.call(find_floor, *search.arguments)
    for i in search.each():
        search.guess_size[i] = 0
    return search.all(lambda i: is_small(misses[i], step[i], search.own_scale(i)))


def advance(code: Code, frame: Term, address: Term, tries: Term) -> int:
    """Takes the longest step that helps."""
    search = Search(code, frame, address)
    next_step = search.distance
    length = search.sum(lambda i: square(search.step[i] / search.scale(i)))
    for attempt in code.range(tries):
        damping = code.term(0, FLOAT)
        for number, share in enumerate(MILD_DAMPINGS):
            damping = where(attempt.equals(number), share, damping)
        for i in search.each():
            x = search.x[i] - damping * search.step[i]
            search.trial[i] = where(abs(x) < NEGLIGIBLE * search.peak[i], 0, x)
        code.finish_if(~search.is_computable_at(search.trial), STUCK)  # the search may end at the edge of a domain
        for i, step in search.inverse_times(search.residuals):
            next_step[i] = step
        progress = intrinsic("sqrt", search.sum(lambda i: square(next_step[i] / search.scale(i))) / length)
        with code.when(progress <= 1 - damping / 4):
            for i in search.each():
                search.x[i] = search.trial[i]
                search.misses[i] = search.residuals[i]
                search.step[i] = next_step[i]
                search.peak[i] = larger(search.peak[i], abs(search.x[i]))
            code.finish_if(progress <= GOOD_PROGRESS, MOVED_WELL)
            code.finish(MOVED)
    return STUCK


def is_root(code: Code, frame: Term, address: Term, fresh: Term) -> Term:
    """Whether the search comes back from a small push, or goes astray as at a kink. On a plateau it stays away."""
    search = Search(code, frame, address)
    unit, distance, change = search.unit, search.distance, search.trial
    code.call(find_floor, *search.arguments)
    is_well_conditioned = Variable(code, FLAG, True)
    for i, terms in search.carried_terms():
        is_well_conditioned.value &= terms <= ILL_CONDITIONED * search.scale(i)
        unit[i] = PUSH * nonzero(larger(abs(search.x[i]), SHARE_OF_TERMS * terms))
        distance[i] = uneven(i)
    if_astray = fresh.differs(0) & is_well_conditioned.value
    for _ in code.range(MAX_STEPS_BACK):
        for i in search.each():
            search.trial[i] = search.x[i] + distance[i] * unit[i]
        code.finish_if(~search.is_computable_at(search.trial), if_astray)
        for i in search.each():
            change[i] = search.residuals[i] - search.misses[i]
        is_at_rest = Variable(code, FLAG, True)
        for i, whole_step in search.inverse_times(change):
            step = whole_step / unit[i]
            distance[i] -= step
            is_at_rest.value &= abs(step) <= AT_REST
        code.finish_if(search.all(lambda i: abs(distance[i]) <= BACK), True)
        code.finish_if(is_at_rest.value, False)
    return if_astray
