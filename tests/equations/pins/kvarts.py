"""En kvartalsmodell for boliginvesteringer. Numbers in brackets are the report's equations."""

from math import exp, log

from tests.equations.pins.harness import dif, pin

# Invented: the report estimates none of these.
DEMAND = {"a1": 1.1, "a2": -1.7, "a3": -0.8, "a4": 0.05, "k": 13}
ADJUSTMENT = {"a": 0.35, "b1": 0.02, "b2": 0.13, "w0": 140, "w1": 120, "w2": 90, "w3": 50}
ADJUSTMENT |= {"b4": -5, "b5": -3, "b6": -4, "b7": -2}
PRICE = {"gamma0": 0.004, "gamma1": 0.003, "gamma2": 0.002, "gamma3": 0.001, "c1": 0.6, "c2": 0.9}
PRICE |= {"d1": 0.011, "d2": 0.012, "d3": 0.013, "d4": 0.014}

# Each coefficient with its t-value: OLS 1967-78, OLS 1968-78 and two-stage least squares 1967-78.
STARTS = {
    "dxsr": [(14.1634, 2.67), (12.2873, 2.34), (14.2819, 2.55)],
    "dxspj": [(-21.0221, -3.02), (-20.3362, -3.06), (-20.4633, -2.70)],
    "dxstr": [(-9.5306, -2.79), (-8.3842, -2.55), (-9.7756, -2.71)],
    "dxsk": [(-13.4104, -3.02), (-10.1461, -2.23), (-13.5852, -2.93)],
    "dxsxs": [(0.1383, 1.03), (0.1289, 1.03), (0.1340, 0.99)],
    "w0": [(77.9176, 1.31), (138.5340, 2.40), (73.4251, 1.23)],
    "w1": [(42.8763, 0.99), (119.9300, 2.44), (48.6581, 1.12)],
    "w2": [(18.2096, 0.39), (90.6403, 1.77), (28.1649, 0.61)],
    "w3": [(3.9175, 0.11), (50.6635, 1.37), (11.9456, 0.35)],
    "dxsg": [(0.5011, 2.66), (0.6419, 2.58), (0.5078, 2.69)],
    "dxsd1": [(16.8139, 1.56), (-5.1825, -0.38), (17.5693, 1.61)],
    "dxsd2": [(19.4675, 1.80), (-2.9352, -0.21), (20.1885, 1.85)],
    "dxsd3": [(17.6895, 1.58), (-4.7180, -0.33), (18.4049, 1.63)],
    "dxsd4": [(19.281, 1.76), (-2.9628, -0.22), (20.0237, 1.81)],
}
COMPLETION_WEIGHTS = [0.11, 0.15, 0.21, 0.20, 0.14, 0.08, 0.05, 0.03, 0.02, 0.01, 0.005, 0.003]
INVESTMENT_WEIGHTS = [0.32, 0.29, 0.18, 0.10, 0.05, 0.02, 0.01, 0.006, 0.003, 0.002, 0.007]


@pin("kvarts.real_rate")
def real_rate(trbol, pjbol):
    return trbol - (pjbol - pjbol(-4)) / pjbol(-4)


@pin("kvarts.desired_consumption", supplied=DEMAND)
def desired_consumption(rhtot, pc99, pjbol, trbol, gift):
    """(2.1)"""
    return exp(1.1 * log(rhtot / pc99) - 1.7 * log(pjbol / pc99) - 0.8 * real_rate(trbol, pjbol) + 0.05 * gift)


@pin("kvarts.desired_stock", supplied=DEMAND)
def desired_stock(cbolw):
    """(2.2)"""
    return 13 * cbolw


@pin("kvarts.desired_starts")
def desired_starts(kbolw, kbol):
    """(2.3), with m = 500 and delta = 0.004 from chapter 4."""
    return 500 * (kbolw - (1 - 0.004) * kbol(-1))


@pin("kvarts.desired_starts_log")
def desired_starts_in_logs(kbolw, kbol):
    """(2.4)"""
    return 500 * kbol(-1) * (log(kbolw) - log(kbol(-1)) + 0.004)


@pin("kvarts.partial_adjustment", supplied=ADJUSTMENT)
def partial_adjustment(xsbolw, xsbol):
    """(2.5)"""
    return xsbol(-1) + 0.35 * (xsbolw - xsbol(-1))


def loans(weights, blaanhus, kbol, pjbol):
    return sum(w * blaanhus(-i) / (kbol(-i - 1) * pjbol(-i)) for i, w in enumerate(weights))


@pin("kvarts.starts_structural", supplied=ADJUSTMENT)
def structural_starts(xsbolw, xsbol, kbol, blaanhus, pjbol, dkv1, dkv2, dkv3, dkv4):
    """(2.7)"""
    return kbol(-1) * (
        0.02 * xsbolw / kbol(-1)
        + 0.13 * xsbol(-1) / kbol(-2)
        + loans([140, 120, 90, 50], blaanhus, kbol, pjbol)
        + (-5 * dkv1 - 3 * dkv2 - 4 * dkv3 - 2 * dkv4)
    )


@pin("kvarts.starts.ols67", column=0)
@pin("kvarts.starts", column=1)
@pin("kvarts.starts.tsls67", column=2)
def starts(xsbol, kbol, rhtot, pc99, pjbol, trbol, blaanhus, gift, dkv1, dkv2, dkv3, dkv4, *, column):
    """(2.8)"""
    a = {name: row[column][0] for name, row in STARTS.items()}
    return kbol(-1) * (
        a["dxsr"] * log(rhtot / pc99)
        + a["dxspj"] * log(pjbol / pc99)
        + a["dxstr"] * real_rate(trbol, pjbol)
        + a["dxsk"] * log(kbol(-1))
        + a["dxsxs"] * xsbol(-1) / kbol(-2)
        + loans([a["w0"], a["w1"], a["w2"], a["w3"]], blaanhus, kbol, pjbol)
        + a["dxsg"] * gift
        + (a["dxsd1"] * dkv1 + a["dxsd2"] * dkv2 + a["dxsd3"] * dkv3 + a["dxsd4"] * dkv4)
    )


@pin("kvarts.supply", supplied=PRICE)
def supply(xsbol, capba, pjbol, wba):
    """(2.9)"""
    return xsbol(-1) + 0.6 * dif(capba) + 0.9 * (pjbol / wba - pjbol(-1) / wba(-1))


def reaction(excess, dkv1, dkv2, dkv3, dkv4):
    lagged = 0.004 * excess(0) + 0.003 * excess(-1) + 0.002 * excess(-2) + 0.001 * excess(-3)
    return lagged + 0.011 * dkv1 + 0.012 * dkv2 + 0.013 * dkv3 + 0.014 * dkv4


@pin("kvarts.price_reaction", supplied=PRICE)
def price_reaction(pjbol, xsbol, xsbols, dkv1, dkv2, dkv3, dkv4):
    """(2.10)"""
    return pjbol(-1) * (1 + reaction(lambda t: xsbol(t) - xsbols(t), dkv1, dkv2, dkv3, dkv4))


@pin("kvarts.price", supplied=PRICE)
def price(pjbol, xsbol, capba, wba, dkv1, dkv2, dkv3, dkv4):
    """(2.11) has the current price on both sides. Each round gains two digits of it."""
    current = 1

    def excess(t):
        relative_price = (pjbol(t) if t else current) / wba(t)
        return dif(xsbol(t)) - 0.6 * dif(capba(t)) - 0.9 * (relative_price - pjbol(t - 1) / wba(t - 1))

    for _ in range(20):
        current = pjbol(-1) * (1 + reaction(excess, dkv1, dkv2, dkv3, dkv4))
    return current


@pin("kvarts.completions")
def completions(xsbol):
    """(2.12)"""
    return sum(e * xsbol(-i) for i, e in enumerate(COMPLETION_WEIGHTS))


@pin("kvarts.investment")
def investment(dvekt, xsbol):
    """(2.13)"""
    return dvekt * sum(f * xsbol(-i) for i, f in enumerate(INVESTMENT_WEIGHTS))


@pin("kvarts.stock")
def stock(jbol, kbol):
    """(2.14)"""
    return jbol + 0.996 * kbol(-1)


@pin("kvarts.annual_investment")
def annual_investment(dvekt, xsbol, xfbol):
    return dvekt * (xsbol + xfbol) / 2


@pin("kvarts.data.trbol")
def building_loan_rate(commercial_rate, savings_rate, commercial_share):
    return commercial_share * commercial_rate + (1 - commercial_share) * savings_rate
