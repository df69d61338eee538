"""One equation's outcome."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from refimpl.releases.equivalence.coefficients import NEGLIGIBLE
from refimpl.releases.wording.digits import shortener
from refimpl.releases.wording.edits import MANY_WEIGHTS, Edit, Move


@dataclass
class Change:
    """`status` compares the equations name for name, and `cause` tells why they differ.

    `signature` tells this very change from any other.
    """

    name: str
    status: str  # same, changed, added, removed or undecided
    details: list[str] = field(default_factory=list)
    old: str = ""
    new: str = ""
    no_effect: bool = False
    largest_edit: float | None = None  # relative, where nothing but coefficients moved
    signature: str = ""
    vintage: str = ""
    description: str = ""
    accepted: bool = False
    cause: str = ""  # edit, restructure or rename, unless it is the same
    other_name: str = ""  # of a variable that was renamed
    renames: list[str] = field(default_factory=list)  # the old names that were replaced to compare it
    helpers: list[str] = field(default_factory=list)  # the variables whose equations were put in to compare it
    largest_edit_beyond: float | None = field(default=None, repr=False)  # as `largest_edit`, after those two
    lone_helpers: list[str] = field(default_factory=list, repr=False)  # that an edit reads, and one release lacks
    is_helper: bool = field(default=False, repr=False)  # it is one of those, and belongs with that edit
    coefficients: list[Move] = field(default_factory=list)  # those that moved
    printed: list[Move] = field(default_factory=list, repr=False)  # those, to the digits that differ
    own_effect: float | None = None  # on its variable, on the data, in per cent
    multiplier_effect: float | None = None  # in percentage points
    other_details: list[str] = field(default_factory=list, repr=False)  # those that are not among `coefficients`
    gist: list[str] = field(default_factory=list, repr=False)  # the details without their places
    tally: dict[str, int] = field(default_factory=dict, repr=False)  # the details of each kind
    old_pieces: list[str] = field(default_factory=list, repr=False)  # every second one differs
    new_pieces: list[str] = field(default_factory=list, repr=False)

    @property
    def fails(self) -> bool:
        return self.status != "same" and not self.accepted

    @property
    def is_old_name(self) -> bool:
        """A renamed equation is listed twice, and told under its new name."""
        return self.status == "removed" and bool(self.other_name)

    @property
    def words(self) -> str:
        return "; ".join(self.details) + (" (no numerical effect)" if self.no_effect else "")

    def tell(self, edits: list[Edit]) -> None:
        cut = shortener(edit.words for edit in edits)
        self.details = list(dict.fromkeys(cut(edit.words) for edit in edits))
        self.other_details = list(dict.fromkeys(cut(edit.words) for edit in edits if not edit.move))
        self.tally = dict(Counter({edit.words: edit.kind for edit in edits}.values()))
        self.gist = list(dict.fromkeys(edit.gist for edit in edits))
        self.coefficients = list(dict.fromkeys(edit.move for edit in edits if edit.move))
        self.printed = [
            Move(cut(move.place), cut(move.term), cut(move.old), cut(move.new), move.change)
            for move in self.coefficients
        ]

    @property
    def is_reweighted(self) -> bool:
        """Whether it is an index with new weights: a long sum, in which every moved coefficient is positive."""
        moves = [move for move in self.coefficients if move.term != "constant"]
        are_weights = not any(number.startswith("-") for move in moves for number in (move.old, move.new))
        return are_weights and len(moves) >= max(MANY_WEIGHTS, len(self.other_details))

    def is_within(self, tolerance: float, overlooks: bool) -> bool:
        """`overlooks` renames and restructurings."""
        if overlooks and self.cause != "edit":
            return True
        move = self.largest_edit_beyond if overlooks else self.largest_edit
        return tolerance > 0 and move is not None and move <= max(tolerance, NEGLIGIBLE)

    def as_dict(self) -> dict[str, Any]:
        always = ("name", "status", "details", "old", "new", "no_effect", "largest_edit", "signature", "vintage")
        plain = {key: getattr(self, key) for key in (*always, "description", "accepted")}
        if self.status == "same":
            return plain
        sorting = ("cause", "other_name", "renames", "helpers", "own_effect", "multiplier_effect")
        plain |= {key: getattr(self, key) for key in sorting}
        return plain | {"coefficients": [move._asdict() for move in self.coefficients]}
