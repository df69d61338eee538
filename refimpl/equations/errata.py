"""Faults and traps in the papers, and the reading that the equations here follow."""

ERRATA: dict[int, str] = {
    1: "The trend's constant appears as 25.1489, 25.14856 and 25.14886. Only the first gives the printed "
    "midpoint, and it is the default; set t2 to use another.",
    2: "The LR statistic is printed as 3.6516, but the log-likelihoods give 3.6390. The verdict stands.",
    3: "'Std.afv' is the standard deviation of the left side, with divisor n-1, not of the residual.",
    4: "R2 is the squared correlation of actual and fitted values, which under restrictions is not 1 - SSR/TSS.",
    5: "The 1% point of chi2(1) is printed as 6.6340; it is 6.6349.",
    6: "aa5 multiplies fitted less actual, so its negative value means positive autocorrelation: rho = -aa5.",
    7: "The formula for gphk leaves consumption undeflated. It is deflated here, as in the equation.",
    8: "One rendering closes the aa5 bracket too early. It covers every lagged term.",
    9: "Small slips in names and headings, and the standard error of t1 is cut off rather than rounded.",
    10: "After the split, the lagged gap averages -mean(e)/aa3, which is near zero but not zero.",
    11: "The general formula lacks a lead: the long-run constant takes next year's trend correction.",
    12: "Brackets are misplaced in the AR and logistic terms. They are read as in the identity for u and Jul17x.",
    13: "Several names are garbled, and two footnote marks look like powers. Jul17x's names are used.",
    14: "d8587 is -0.5, -0.5 and 1 in the paper, but 1 in all three years in Jul17x's variable list. The "
    "calendar follows the paper; a d8587 in the data wins.",
    15: "The AR term is no part of the short-run residual or of gphk, and ddloglna is lagged already.",
    16: "Not printed: gphk, gphkKK, gfkbh, the meaning of rdagp and rdagpe, the filter's sample and how akreal "
    "is made. The user supplies them; past the data, a trend correction repeats the last HP value.",
    17: "The new logistic trend of columns 4 to 6 and most symbols of box 1 are illegible. The user supplies "
    "t1 and t2, or picks Apr23's trend as a stand-in.",
    18: "Column 1's coefficient on lagged q is 0.0216 in the text and 0.02126 in the table. The table's value "
    "reproduces the F statistic, and is used.",
    19: "Column 4's standard errors seem copied from column 3, and are treated as unknown.",
    20: "It is the lagged trend that is one half in 1973; the trend's own midpoint is 1971.97.",
    21: "The study has two depreciation rates: bfinvbhe on the net stock, and deprate on the gross stock.",
    22: "Table 1 has 0.01611 and 0.11001 where Jul17x has 0.016129 and 0.109949. Each keeps its own.",
    23: "The reduced form prints a plus on the lagged stock. Substitution and every estimate give a minus.",
    24: "The last investment weight, 0.007, is probably 0.0007. It is kept as printed; set f10 to change it.",
    25: "The completion weights sum to 1.008 and the investment weights to 0.988. They are not normalised.",
    26: "The 1968-78 loan weights sum to 399.77, printed as 399.7.",
    27: "Slips in notation: the third seasonal term takes DKV3, and T.DVEKT (dvekt here) is one name.",
    28: "1.69 leaves 5% in each tail of t(36). The two-sided 5% point is 2.028.",
    29: "The 1967-78 discussion quotes b1 = 0.02, which belongs to 1968-78. For 1967-78 it is 0.027.",
    30: "Inflation in the real rate is divided by the price four quarters earlier, and GIFT is not lagged.",
    31: "Equation 2.3 prints the lagged desired stock. It is the lagged actual stock.",
    32: "The reduced form's error and constant are misstated. The constant lies in the seasonal terms, so k is "
    "not identified.",
}
