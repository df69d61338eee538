"""What does it cost to own a dwelling? The user-cost rate, part by part."""

from collections.abc import Collection, Mapping

import numpy as np

from refimpl.api.jobs import announce, as_codes, job
from refimpl.api.types import DataSource, Frame, Names, Values
from refimpl.base.errors import InputError
from refimpl.base.findings import remark
from refimpl.data.bank import Bank
from refimpl.data.evaluation import ROUNDING, Evaluation, evaluate_entry, inputs_for
from refimpl.data.user_cost import USER_COST, parts_of
from refimpl.equations.declare.parts import Entry
from refimpl.formats.sources import as_bank, vintage_name
from refimpl.graph.model import vintage_model


@job
def user_cost(
    vintage: str,
    data: DataSource,
    *,
    values: Values | None = None,
    rename: Mapping[str, str] | None = None,
    allow: Names = (),
) -> Frame:
    """The user-cost rate and the parts that add up to it.

    Parameters
    ----------
    vintage : str
        A housing vintage, such as "apr23".
    data : DataFrame or path
        With rates as fractions.
    values, rename, allow
        As in `evaluate`.

    Returns
    -------
    DataFrame
        As fractions of the dwelling's value a year: interest and, in Apr23, the mortgage fee, both after tax;
        depreciation; taxes; half of the repayment; half of expected inflation, with its minus; and their sum, buibhx.

    Examples
    --------
    >>> list(adamref.user_cost("dec09", "constructed.csv"))
    ['interest', 'depreciation', 'taxes', 'repayment', 'inflation', 'buibhx']
    """
    table = user_cost_table(user_cost_entry(vintage), as_bank(data, rename, 1), values, as_codes(allow))
    announce(table.notes)
    return table.frame()


def user_cost_entry(vintage: str) -> Entry:
    model = vintage_model(vintage_name(vintage, "have its user cost split"))
    relation = model.relations.get(USER_COST)
    if not relation or not relation.entry:
        raise InputError(f"{model.name} has no user cost. A housing vintage such as apr23 has.")
    return relation.entry


def user_cost_table(entry: Entry, bank: Bank, values: Values | None = None, allow: Collection[str] = ()) -> Bank:
    """A period that lacks one part has none, so that no sum of them is too small."""
    whole = evaluate_entry(entry, bank, None, values, allow=allow)
    total = whole.series[USER_COST]
    inputs = inputs_for(entry, bank, values, bank.span)
    rows = bank.span.within(inputs.span)
    parts = {name: inputs.value(term)[rows] for name, term in parts_of(entry).items()}
    complete = {name: np.where(np.isnan(total), np.nan, part) for name, part in parts.items()}
    table = Evaluation(bank.span, complete | {USER_COST: total}, bank.source, notes=whole.notes)
    difference = np.nan_to_num(np.abs(bank.values(USER_COST) - total))
    if difference.max() <= ROUNDING:
        return table
    text = (
        f"The parts add up to {entry.id}, from which the {USER_COST} in {bank.source} differs by up to "
        f"{difference.max():.4f}, in {bank.span.labels[int(difference.argmax())]}."
    )
    return table.noting(remark("computed-anew", text, names=[USER_COST]))
