"""The papers' printed figures, recomputed."""

from refimpl.api.types import Result
from refimpl.estimation.verify import figures as verifying
from refimpl.estimation.verify.figures import Figure, tally
from refimpl.report.tables import Summary
from refimpl.report.text import verify_report

MOST_SHOWN = 20


class Verification(list[Figure], Result):
    """A list of figures, each with its `id`, `printed`, `recomputed`, `verdict` and kind of `evidence`.

    Examples
    --------
    >>> adamref.verify("dec09")[0].id
    'dec09.trend.slope'
    """

    def __repr__(self) -> str:
        return f"<Verification of {len(self)} figures: {tally(self).differing} differ>"

    def summary(self) -> Summary:
        """The counts by kind of evidence. The figures are listed if they are few, and else those that differ."""
        shown = self if len(self) <= MOST_SHOWN else [figure for figure in self if figure.differs]
        return verify_report(shown, tally(self))


def verify(prefix: str = "") -> Verification:
    """Recomputes the figures that the papers print and that need none of their data. Most are weak evidence.

    Parameters
    ----------
    prefix : str
        Keeps the figures whose id starts with it, such as "dec09.trend".

    Returns
    -------
    Verification

    Examples
    --------
    >>> figure = adamref.verify("dec09.trend.slope")[0]
    >>> figure.printed, round(figure.recomputed, 4), figure.verdict
    ('0.3739', 0.3739, 'agrees')
    """
    return Verification(verifying.verify(prefix))
