"""Will these data do? What is missing, the doubts, and which vintage they suit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from refimpl.api.types import DataSource, Result
from refimpl.base.errors import InputError
from refimpl.base.notes import Note, as_note
from refimpl.base.periods import Span, label
from refimpl.base.text import listed, short, suggestion
from refimpl.equations.declare.catalogue import GLOSSARY
from refimpl.equations.declare.glossary import explain
from refimpl.forecasting.suitability import Trial, candidates, trial_of
from refimpl.formats.sources import as_bank, vintage_name
from refimpl.graph.model import vintage_model
from refimpl.report.tables import Summary


@dataclass(frozen=True, eq=False, repr=False)
class Suitability(Result):
    """What a trial forecast with each model showed.

    Attributes
    ----------
    span : Span
        The periods of the data.
    unknown : list of str
        The series whose names no vintage knows.

    Examples
    --------
    >>> adamref.suitability("constructed.csv", "dec09")
    <Suitability: 1 of 1 models run>
    """

    span: Span
    trials: Sequence[Trial]
    unknown: Sequence[str]

    def __repr__(self) -> str:
        return f"<Suitability: {len(self.runs)} of {len(self.trials)} models run>"

    @property
    def runs(self) -> list[str]:
        """The models that can forecast from these data."""
        return [trial.model for trial in self.trials if trial.runs]

    @property
    def suits(self) -> list[str]:
        """Those that do so without a warning."""
        return [trial.model for trial in self.trials if trial.runs and not trial.warnings]

    @property
    def missing(self) -> dict[str, list[str]]:
        """For each model that lacks any, the series."""
        return {trial.model: list(trial.missing) for trial in self.trials if trial.missing}

    @property
    def last_observed(self) -> int:
        """The period after which the first model that runs would start. If none does, the data's last."""
        return next((trial.last for trial in self.trials if trial.last is not None), self.span.last)

    @property
    def verdict(self) -> str:
        doubted = [model for model in self.runs if model not in self.suits]
        sentences = [f"The data suit {listed(self.suits)}."] if self.suits else []
        if doubted:
            sentences.append(f"There are doubts about {listed(doubted)}.")
        failing = [trial.model for trial in self.trials if not trial.runs]
        if failing:
            sentences.append(f"{listed(failing)} cannot run." if self.runs else "No model can run on these data.")
        return " ".join(sentences)

    def findings(self) -> list[tuple[str, Note]]:
        """Each with its heading: the missing series, then each model, then the unknown names."""
        meant = [trial for trial in self.trials if not trial.is_beside_the_point] or self.trials
        lacking = dict.fromkeys(name for trial in meant for name in trial.missing)
        found = [("missing", f"{name}: {explain(name)}.{suggestion(name, self.unknown)}") for name in lacking]
        found += [(trial.model, text) for trial in self.trials for text in self._account(trial)]
        if self.unknown:
            found.append(("not used", f"No vintage knows these names: {listed(map(short, self.unknown))}."))
        return [(heading, as_note(text)) for heading, text in found]

    def _account(self, trial: Trial) -> list[str]:
        if trial.missing:
            return [f"It lacks {listed(trial.missing, most=40)}."]
        if trial.last is None:
            return [*filter(None, [trial.obstacle]), *trial.warnings]
        published = "suit the data too" if trial.as_published else "do not suit the data, so keep it calibrated"
        start = label(trial.last + 1, self.span.frequency)
        return [f"It can forecast from {start}. Its published constants {published}.", *trial.warnings]

    def summary(self) -> Summary:
        """The verdict and the findings."""
        return Summary(self.verdict, "\n".join(f"{heading}: {note}" for heading, note in self.findings()))


def suitability(
    data: DataSource, vintage: str | None = None, *, rename: Mapping[str, str] | None = None
) -> Suitability:
    """Tries a forecast of one period with each vintage, and tells what is missing and what is in doubt.

    Parameters
    ----------
    data : DataFrame or path
    vintage : str, optional
        The one model to try, such as "apr23". By default each vintage's housing and wage models.
    rename : dict, optional
        For each of our names, the name of the series in `data`.

    Returns
    -------
    Suitability

    Examples
    --------
    >>> data = adamref.read_bank("constructed.csv").drop(columns="iwbid")
    >>> adamref.suitability(data).missing
    {'apr23': ['iwbid']}
    """
    bank = as_bank(data, rename, None)
    models = [vintage_model(vintage_name(vintage, "be tried on data"))] if vintage else candidates(bank.frequency)
    if not models:
        raise InputError(f"No vintage has the frequency of {bank.source}. ADAM takes years.")
    known = {*GLOSSARY, *(name for model in models for name in model.variables)}
    unknown = [name for name in (*bank.series, *bank.problems) if name not in known]
    return Suitability(bank.span, [trial_of(model, bank) for model in models], unknown)
