"""Regressors as a user types them, with commas between. What means something else in R is refused."""

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import short
from refimpl.formats.models.syntax import TypedParser, parse_expressions
from refimpl.graph.expression import Expr, terms

MEANINGS = (
    Remedy("Put commas between separate ones, as in a, b, or brackets around a sum that is one, as in (a + b)."),
    Remedy("For no constant, give {}.", Option("constant", False)),
)


class RegressorParser(TypedParser):
    def expression(self) -> Expr:
        if self.depth:
            return super().expression()
        start = self.position
        self.descend()
        self.product()
        is_bare_sum = self.tokens[self.position] in ("+", "-")
        self.position, self.depth = start, 0
        regressor = super().expression()
        is_alone = start == 0 and self.tokens[self.position] != ","  # among commas, a sum is plainly one regressor
        has_intercept = any(term.is_number(0) or term.is_number(1) for _, term in terms(regressor))
        if is_bare_sum and (is_alone or has_intercept):
            typed = short("".join(self.tokens[start : self.position]))
            raise InputError(f"'{typed}' could be one regressor, or a list of terms as in R.", *MEANINGS)
        return regressor


def parse_regressors(text: str, frequency: int) -> list[Expr]:
    return parse_expressions(text, frequency, RegressorParser)
