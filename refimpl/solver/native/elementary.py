"""exp, log and power on all lanes at once, within two units in the last place.

Each gives NaN where the same function on floats fails, so that no later step can hide the failure.
"""

import math
import struct
import sys
from collections.abc import Sequence

from refimpl.solver.native.ir import Operand, Term, intrinsic, where

LN2_HIGH = float.fromhex("0x1.62e42feep-1")  # short enough for an exact product with any exponent
LN2_LOW = float.fromhex("0x1.a39ef35793c76p-33")
WHOLE = 2.0**52  # added to a smaller number, it leaves that number's nearest integer in the last bits
FRACTION_BITS, BIAS = 52, 1023
EXP_RANGE = 746.0  # beyond it, exp is 0 or too large
EXP_SERIES = [1 / math.factorial(n) for n in range(2, 14)]  # of (exp(r) - 1 - r)/r**2
LOG_SERIES = [2 / n for n in range(3, 25, 2)]  # of (log((1 + s)/(1 - s)) - 2*s)/s**3, in s**2


def nan_if_infinite(x: Term) -> Term:
    return _multiply_add(x, 0, x)


def is_finite(x: Term) -> Term:
    return abs(x) < math.inf


def exp(x: Term, low: Operand = 0.0) -> Term:
    """Of x + low, where `low` is below x's last digit. It is 2**k * exp(r), with r near 0."""
    x = where(x < -EXP_RANGE, -EXP_RANGE, x)
    x = where(x > EXP_RANGE, EXP_RANGE, x)
    shifted = _multiply_add(x, 1 / math.log(2), 1.5 * WHOLE)
    k = shifted - 1.5 * WHOLE
    r_high = _multiply_add(k, -LN2_HIGH, x)
    r_low = _multiply_add(k, -LN2_LOW, low)
    r = r_high + r_low
    near_one = 1 + (r_high + _multiply_add(r * r, _polynomial(r, EXP_SERIES), r_low))
    exponents = shifted.bits() + 2 * BIAS  # of two factors, since 2**k itself may be out of range
    first = exponents >> 1
    second = exponents - first
    return nan_if_infinite(near_one * (first << FRACTION_BITS).from_bits() * (second << FRACTION_BITS).from_bits())


def log(x: Term) -> Term:
    k, f = _split(x)
    s = f / (2 + f)
    square = s * s
    shortfall = s * (f - square * _polynomial(square, LOG_SERIES[:-1]))  # of log(1 + f) from f
    result = _multiply_add(k, LN2_HIGH, f - _multiply_add(k, -LN2_LOW, shortfall))
    return where((x > 0) & (x < math.inf), result, math.nan)


def power(x: Term, y: Term) -> Term:
    """Also NaN where an exponent in the hundreds would magnify the logarithm's rounding."""
    high, low, rounded_part = _long_log(abs(x))
    product, error = _exact_product(y, high)
    size = exp(product, where(abs(product) < EXP_RANGE, _multiply_add(y, low, error), 0))
    size = where(is_finite(x) & (abs(y * rounded_part) < 0.5), size, math.nan)
    shifted = abs(y) + WHOLE
    is_whole = (shifted - WHOLE).equals(abs(y)) & (abs(y) < WHOLE)
    signed = (size.bits() | (shifted.bits() << 63)).from_bits()  # negative if y is odd
    of_zero = where(y > 0, 0, where(y.equals(0), 1, math.nan))
    return where(x < 0, where(is_whole, signed, math.nan), where(x.equals(0), of_zero, size))


def _long_log(x: Term) -> tuple[Term, Term, Term]:
    """The logarithm as a sum of two floats, and the small part of it that has only one float's precision."""
    k, f = _split(x)
    divisor = 2 + f
    reciprocal = 1 / divisor
    s = f * reciprocal
    product, error = _exact_product(s, divisor)
    s_low = (f - product - error - s * (f - (divisor - 2))) * reciprocal
    square = s * s
    series = s * square * _polynomial(square, LOG_SERIES)
    high, low = _exact_sum(k * LN2_HIGH, 2 * s)
    rest = _multiply_add(k, LN2_LOW, low) + _multiply_add(2 * s_low, 1 + square, series)
    return *_exact_sum(high, rest), series


def _split(x: Term) -> tuple[Term, Term]:
    """k and f, such that a positive x is 2**k * (1 + f), and 1 + f is between the roots of 1/2 and 2."""
    is_subnormal = x < sys.float_info.min
    lowest = _bits(math.sqrt(0.5))
    moved = where(is_subnormal, x * WHOLE, x).bits() + (_bits(1.0) - lowest)
    exponent = ((moved >> FRACTION_BITS) | _bits(WHOLE)).from_bits()
    k = exponent - where(is_subnormal, WHOLE + BIAS + FRACTION_BITS, WHOLE + BIAS)
    return k, ((moved & (2**FRACTION_BITS - 1)) + lowest).from_bits() - 1


def _polynomial(x: Term, coefficients: Sequence[float]) -> Term:
    """From the constant upward. Even and odd powers are summed side by side."""
    square = x * x
    halves = []
    for *lower, highest in (coefficients[::2], coefficients[1::2]):
        total: Operand = highest
        for coefficient in reversed(lower):
            total = _multiply_add(square, total, coefficient)
        halves.append(total)
    return _multiply_add(x, halves[1], halves[0])


def _exact_sum(larger: Term, smaller: Term) -> tuple[Term, Term]:
    """The sum, and what rounding took from it."""
    total = larger + smaller
    return total, (larger - total) + smaller


def _exact_product(a: Term, b: Term) -> tuple[Term, Term]:
    """The product, and what rounding took from it. Without the instruction for that, it is Dekker's method."""
    product = a * b
    if a.code.module.has_fma:
        return product, intrinsic("fma", a, b, -product)
    (a_high, a_low), (b_high, b_low) = _halves(a), _halves(b)
    return product, a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low


def _halves(x: Term) -> tuple[Term, Term]:
    scaled = x * (2.0**27 + 1)
    high = scaled - (scaled - x)
    return high, x - high


def _multiply_add(a: Term, b: Operand, c: Operand) -> Term:
    return intrinsic("fmuladd", a, b, c)


def _bits(x: float) -> int:
    return int.from_bytes(struct.pack(">d", x))
