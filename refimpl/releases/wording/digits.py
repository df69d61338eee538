"""Long numbers, cut to the digits that tell them apart."""

import re
from collections.abc import Callable, Iterable
from decimal import Context, Decimal
from itertools import pairwise

FEWEST = 6  # digits
LONG_NUMBER = re.compile(r"(?<![\w.])\d*\.\d{7,}(?![\w.])")


def shortener(texts: Iterable[str]) -> Callable[[str], str]:
    """For any of these texts. Each number keeps one digit after the first in which it differs from its nearest."""
    numbers = sorted({Decimal(digits) for text in texts for digits in LONG_NUMBER.findall(text)})
    needed = dict.fromkeys(numbers, FEWEST)
    for lower, higher in pairwise(numbers):
        digits = higher.adjusted() - (higher - lower).adjusted() + 2
        needed |= {each: max(needed[each], digits) for each in (lower, higher)}

    def cut(match: re.Match[str]) -> str:
        number = Decimal(match[0])
        return format(Context(prec=max(needed.get(number, FEWEST), number.adjusted() + 2)).create_decimal(number), "f")

    return lambda text: LONG_NUMBER.sub(cut, text)
