"""Ids that are a procedure or a group rather than one function: what each is, and how to run it."""

# id: (summary, the command or the ids that do it)
COMMANDS: dict[str, tuple[str, str]] = {
    "jul17x.rates": ("The two mortgage rates.", "adamref list jul17x.iwb30; adamref list jul17x.iwbflx"),
    "fit18.box1": ("Box 1's two models.", "adamref simulate fit18.box1.net; adamref simulate fit18.box1.gross"),
    "fit18.depreciation_shock": (
        "Column 6 with higher depreciation, with and without pass-through.",
        "adamref experiment depreciation",
    ),
    "kvarts.data": ("How the series were made.", "adamref list kvarts.data.trbol; adamref list kvarts.data.wba"),
    "kvarts.tsls": ("Two-stage least squares on 21 instruments.", "adamref estimate kvarts.starts.tsls67"),
    "kvarts.dynamic_simulation": ("Simulation on the model's own lags.", "adamref simulate kvarts"),
    "kvarts.shift": ("A lasting change from 1970q2, less the baseline.", "adamref experiment kvarts"),
    "kvarts.t51": ("Table 5.1: real income up by 100 mill. 1975 kr.", "adamref experiment kvarts"),
    "kvarts.t52": ("Table 5.2: loans up by 100 mill. 1975 kr.", "adamref experiment kvarts"),
    "kvarts.t53": ("Table 5.3: the interest rate down by one point.", "adamref experiment kvarts"),
    "kvarts.t54": ("Table 5.4: 1,000 more marriages a quarter.", "adamref experiment kvarts"),
    "kvarts.replication": ("The four tables on a baseline inferred from them.", "adamref verify kvarts.t5"),
    "stat.ols": ("Least squares, with fixed coefficients and restrictions.", "adamref estimate 'Y = X1, X2'"),
    "stat.nls_ar1": ("Nonlinear least squares with AR(1) errors.", "adamref estimate apr23.phk"),
}
