"""What each figure of `verify` shows. Most show little, and none shows that an estimate is right."""

import re

EVIDENCE = {
    "cross-check": "follows from other printed numbers, within their rounding",
    "band": "lies in a band that was chosen after seeing the result; it guards against change, and proves nothing",
    "repeat": "a cell of KVARTS' shift tables that is counted under band too, held to a tighter limit",
    "distribution": "a p-value or critical value: it tests scipy, and our reading of the degrees of freedom",
    "restated": "a number that we store, read back or set beside the same number printed elsewhere",
    "unprinted": "the figure, or its input, is our own inference and stands in no paper",
}
FINDINGS = {
    "misprint": "the paper contradicts itself or a statistical table",
    "suspected misprint": "probably one, but the paper's numbers cannot settle it",
    "cut off": "the last digit is cut off, not rounded",
    "other source": "the paper and the model file differ, and neither need be wrong",
    "trap": "a tempting but wrong reading of ours, kept to show that it fails",
}
LIMITS = (
    "This does not check the estimates, which need the authors' data, nor ADAM's equations as a whole. No figure "
    "involves a coefficient of Apr23, so a wrong one would pass here. The test suite holds the equations to the "
    "papers' text, and `adamref check` holds them to a model file."
)

# Patterns for the whole id; the first that fits counts.
_EVIDENCE_BY_ID = (
    ("repeat", r"kvarts\.t5\d\.(starts|invest|stock)\.q[12]"),
    ("band", r"kvarts\.t5\d\..*|kvarts\.f\d+\.from_e"),
    ("distribution", r".*\.p_\w+|dec09\.chi2_.*|kvarts\.tcrit\..*"),
    ("unprinted", r"dec09\.lr_price\.transposed|kvarts\.[ef]\.sum"),
    ("restated", r"jul17x\.capital\..*|fit18\.col\d\.(q_text|pass_through)"),
    ("restated", r"kvarts\.(m|delta|instruments|e\.mode|ols67\.b2_text)"),
    ("cross-check", r"dec09\.(trend|t\d\w?|lr_price|lr_capital|const_split)\b.*|apr23\.d8587\.mean"),
    ("cross-check", r"fit18\.(trend\..*|table1\.F_from_.*|\w+\.adjR2|max_price|land_factor)"),
    ("cross-check", r"kvarts\.(e\.first5|(ols67|ols68|tsls67)\..*)"),
)
_FINDING_BY_ID = {
    "dec09.trend.midpoint.price_eq": "misprint",
    "dec09.lr_price": "misprint",
    "dec09.chi2_1pct": "misprint",
    "fit18.col1.q_text": "misprint",
    "kvarts.ols67.b1_text": "misprint",
    "kvarts.tcrit.two_sided_5pct": "misprint",
    "kvarts.f10.from_e": "suspected misprint",
    "dec09.t1.se_t1": "cut off",
    "kvarts.ols68.lag_sum": "cut off",
    "jul17x.capital.dlogq": "other source",
    "jul17x.capital.trend": "other source",
    "dec09.trend.midpoint.capital_eq": "trap",  # its constant rounds to the table's
    "dec09.t2a.loglik": "trap",
    "dec09.t2b.loglik": "trap",
    "dec09.t4b.loglik": "trap",
    "fit18.table1.F_from_text": "trap",  # it only follows the misprint of fit18.col1.q_text through
}


def evidence_of(id: str) -> str:
    """There is no default, so that a new figure cannot pass for strong evidence unseen."""
    for kind, pattern in _EVIDENCE_BY_ID:
        if re.fullmatch(pattern, id):
            return kind
    raise LookupError(f"The figure {id} has no kind of evidence.")


def finding_of(id: str) -> str:
    return _FINDING_BY_ID[id]
