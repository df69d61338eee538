"""The machine code's operations, against the same operations on floats and against 40-digit arithmetic."""

import inspect
import itertools
import math
import sys
from decimal import Decimal, localcontext
from functools import cache

import numpy as np
import pytest
from llvmlite import binding as llvm

from refimpl.graph.operations import FAULTS, FLOAT_FUNCTIONS
from refimpl.solver.native.frames import address_of, aligned, integers
from refimpl.solver.native.ir import LANES, PACK_BYTES, Module
from refimpl.solver.native.kernel import kernel_module
from refimpl.solver.native.machine import Compiled, Processor, host, object_code
from refimpl.solver.native.operations import OPERATIONS
from refimpl.solver.native.tape import Instruction, performing, run_tape
from refimpl.solver.source import CALLS, OPERATORS

PROCESSORS = {"this processor": host(), "the plainest of its kind": Processor(host().triple, "generic", "")}
EDGES = [0.0, 5e-324, 1e-310, sys.float_info.min, 1e-200, 0.5, 1.0, 2.0, 2.5, 3.0, 709.7, 709.8, 745.0, 746.0, 1e200]
EDGES = [*EDGES, *(-x for x in EDGES), sys.float_info.max, math.inf, -math.inf, math.nan]


@cache
def compiled(op, processor):
    module = Module(processor.has_fma)
    module.define("perform", performing(op), arguments=3)
    module.define("run_tape", run_tape, arguments=3)
    return Compiled(object_code(module, processor), processor)


@pytest.fixture(params=PROCESSORS)
def compute(request):
    def computed(op, *args):
        code, count = compiled(op, PROCESSORS[request.param]), len(args[0])
        packs = -(-count // LANES)
        frame = aligned(4 * packs).reshape(4, -1)
        frame[1 : 1 + len(args), :count] = args
        places = PACK_BYTES * np.arange(4 * packs).reshape(4, packs).T
        tape = integers([*(Instruction(code.address("perform"), 1, *row) for row in places), Instruction(0)])
        run = code.function("run_tape", arguments=3)
        run(address_of(frame), address_of(tape), LANES)
        found = frame[0, :count].copy()
        frame[0] = 7
        run(address_of(frame), address_of(tape), 1)
        np.testing.assert_array_equal(frame[0, :count:LANES], found[::LANES])  # one lane alone gets the same digits
        return found

    return computed


def on_floats(op, args):
    try:
        return FLOAT_FUNCTIONS[op](*args)
    except FAULTS:
        return None


def largest_ulps(found, exact, *args):
    with localcontext(prec=40):
        wanted = [exact(*map(Decimal, each)) for each in zip(*args)]
        return max(abs(Decimal(x) - y) / Decimal(math.ulp(float(y))) for x, y in zip(found, wanted))


@pytest.mark.parametrize("op", [*OPERATORS, *CALLS])
def test_edges_give_what_floats_give_and_nan_where_they_fail(compute, op):
    """Where an infinity or a NaN is involved, NaN is right too: it hands the period to the floats."""
    cases = list(itertools.product(EDGES, repeat=len(inspect.signature(OPERATIONS[op]).parameters)))
    for args, found in zip(cases, compute(op, *zip(*cases)).tolist()):
        wanted = on_floats(op, args)
        is_plain = wanted is not None and all(map(math.isfinite, (*args, wanted)))
        is_steep_power = op == "**" and abs(args[1]) > 100
        if wanted is None or math.isnan(wanted):
            assert math.isnan(found), args
        elif (is_plain and not is_steep_power) or not math.isnan(found):
            assert found == wanted or abs(found - wanted) <= 3 * math.ulp(wanted) < math.inf, args


def test_exp_is_within_one_ulp(compute):
    generator = np.random.default_rng(0)
    x = np.concatenate([generator.uniform(-size, size, 700) for size in (1e-8, 1, 30, 709)] + [np.arange(-745.0, -700)])
    assert largest_ulps(compute("exp", x), Decimal.exp, x) < 1


def test_log_is_within_two_ulps(compute):
    generator = np.random.default_rng(1)
    x = np.exp(np.concatenate([generator.uniform(-size, min(size, 709), 700) for size in (1e-8, 0.4, 2, 744)]))
    assert largest_ulps(compute("log", x), Decimal.ln, x) < 2


@pytest.mark.parametrize(("log_of_base", "exponent"), [(0.4, 100), (3, 3), (7, 100), (200, 1), (0.01, 10_000)])
def test_power_is_within_two_ulps(compute, log_of_base, exponent):
    generator = np.random.default_rng(2)
    x, y = np.exp(generator.uniform(-log_of_base, log_of_base, 200)), generator.uniform(-exponent, exponent, 200)
    assert largest_ulps(compute("**", x, y), Decimal.__pow__, x, y) < 2


def test_powers_that_floats_can_hold_are_exact(compute):
    """A condition such as x**2 >= 49 must not tip."""
    cases = [(x, y, x**y) for x in range(-300, 301) for y in range(7)]
    cases += [(x * x, 0.5, x) for x in range(3000)] + [(2.0**k, -3, 2.0 ** (-3 * k)) for k in range(-300, 300)]
    x, y, wanted = np.array(cases, dtype=float).T
    assert compute("**", x, y).tolist() == wanted.tolist()
    assert (compute("exp", [0.0])[0], compute("log", [1.0])[0]) == (1, 0)


@pytest.mark.parametrize(
    ("processor", "register"),
    [
        (Processor("x86_64-unknown-linux-gnu", "skylake-avx512", "+avx512f,+fma"), "zmm"),
        (Processor("arm64-apple-darwin", "apple-m1", ""), ".2d"),
    ],
)
def test_the_kernel_compiles_to_vector_code_for_other_processors(processor, register):
    """It cannot be run here."""
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    try:
        target = llvm.Target.from_triple(processor.triple)
    except RuntimeError:
        pytest.skip("this llvmlite has no code generator for that processor")
    machine = target.create_target_machine(cpu=processor.name, features=processor.features, opt=0)
    assert register in machine.emit_assembly(llvm.parse_assembly(str(kernel_module(processor))))
