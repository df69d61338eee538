"""Section 1 of Langsigtsvariable og langsigtsrelationer. It has no numbers, so these are invented."""

from tests.equations.pins.harness import avgt, by_period, dif, hp, pin, pin_method

A, B1, B2, B0 = 0.4, 0.3, 1.2, 0.7
INVENTED = {"a": A, "b1": B1, "b2": B2, "b0": B0}


@pin("ecm.basic", supplied=INVENTED)
def equation_1(y, x):
    return y(-1) + A * dif(x) - B1 * (y(-1) - B2 * x(-1) - B0)


@pin("ecm.longrun", supplied=INVENTED)
def long_run(x, gy):
    return B2 * x + B0 - gy / B1


@pin("ecm.split", supplied=INVENTED)
def equation_1_split(y, x, yw, gy):
    return y(-1) + A * dif(x) + gy - B1 * (y(-1) - yw(-1))


@pin("ecm.residuals", supplied=INVENTED)
def residuals(y, x, yw, gy):
    ek = dif(y) - A * dif(x) - gy
    return {"ek": ek, "el": y - yw, "e": ek + B1 * (y(-1) - yw(-1))}


@pin_method("ecm.mean_correction", supplied=INVENTED)
def mean_correction(sample):
    return avgt(by_period(lambda y: dif(y)), sample) - A * avgt(by_period(lambda x: dif(x)), sample)


@pin_method("ecm.demeaned", supplied=INVENTED)
def demeaned(sample):
    dif_y, dif_x = by_period(lambda y: dif(y)), by_period(lambda x: dif(x))
    last_y, last_gap = by_period(lambda y: y(-1)), by_period(lambda y, yw: y(-1) - yw(-1))
    return last_y + avgt(dif_y, sample) + A * (dif_x - avgt(dif_x, sample)) - B1 * last_gap


@pin_method("ecm.hp_filter")
def hp_filter(sample):
    return hp(by_period(lambda x: x), sample)


@pin_method("ecm.hp_correction", supplied=INVENTED)
def hp_correction(sample):
    return hp(by_period(lambda y: dif(y)), sample) - A * hp(by_period(lambda x: dif(x)), sample)
