// ADAM Apr23's housing block, and its other equations. Written by adamref.
// Changed from the paper: usercost = -6.
// Printed values for the databank: glna = 0.02875.
// Gekko needs these calendar series in the databank: d06, d6608, d8587, tid.
// Jul17x's hand-written add-factors are left out: jfibhl, jrsssyej.

// apr23.buibhx: User-cost rate: as in Jul17x, plus the mortgage administration fee after tax.
FRML _DJ_D buibhx = (1 - tsuih)*(bobl30*iwb30 + (1 - bobl30)*iwbflx) + bfinvbhe - 0.5*(1
    - bfinvbhe)*rpibhe + (tsuih*yrphs + ssyej + spzejh*fknbhe(-2)/fknbh(-2))/fknbhe/phk + 0.5*bafd
    + (1 - tsuih)*iwbid $

// apr23.fkbhw: Desired housing stock.
FRML _SJRD log(fkbhw) = log(cpuxh/pcpuxh) + 0.3*log(pcpuxh/(buibhx*phk)) + 0.90301672 $

// apr23.phk: House price, with AR(1) errors. gphk is lagged in the AR bracket.
FRML _SJRD dlog(phk) = 1.55509*dlog(cpuxh/pcpuxh) - 6*dif(buibhx) + dlog(pcpuxh) + 0.078022*d06
    + gphk - 0.8849*log(fkbh(-1)/fkbhw(-1)) + 0.624105*(dlog(phk(-1))
    - (1.55509*dlog(cpuxh(-1)/pcpuxh(-1)) - 6*dif(buibhx(-1)) + dlog(pcpuxh(-1)) + 0.078022*d06(-1)
    + gphk(-1) - 0.8849*log(fkbh(-2)/fkbhw(-2)))) $

// apr23.phkw: Long-run house price: the cost of a new dwelling times a mark-up.
FRML _SJRD log(phkw) = log(0.8*pibh + 0.2*phgk) - 0.25100425 $

// apr23.fkbh: Housing capital. The left side is a relative change, and retirements cut it one for one.
FRML _SJRD fkbh = fkbh(-1)*(1 + (0.022068*dlog(phk/(0.8*pibh + 0.2*phgk)) + 2.21992*nbs/fkbh(-1)
    + 0.050335*dlog(fcpuxh) + 0.101921*dif(1/(1 + (exp(0.0212046*tid(-1)
    - 37.51552)/exp(4.3))**(-25))) + 0.00291552*d6608 - 1*bfivbh + gfkbh
    + 0.027*log(phk(-1)/phkw(-1)))) $

// jul17x.phgk: Price of building land, which follows the house price.
FRML _DJ_D phgk = phk*kphgk $

// jul17x.fibh: Gross housing investment: growth of the stock plus retirements.
FRML _DJ_D fibh = (dif(fkbh) + bfivbh*fkbh(-1))*pkbh(-1)/pibh(-1)*kpfkbh $

// jul17x.pkbh: Deflator of the gross housing stock.
FRML _DJRD pkbh = pkbh(-1)*pibh/pibh(-1) $

// jul17x.fknbh: Net housing stock.
FRML _DJ_D fknbh = fibh/kpfibh*pibh(-1)/pknbh(-1) + (1 - bfinvbh)*fknbh(-1) $

// jul17x.fibhl: Investment in rented dwellings.
FRML _DJRD fibhl = 1.5*nbs $

// jul17x.fknbhl: Net stock of rented dwellings.
FRML _DJRD fknbhl = fibhl/kpfibh*pibh(-1)/pknbh(-1) + (1 - bfinvbh)*fknbhl(-1) $

// jul17x.fknbhe: Net stock of owner-occupied dwellings.
FRML _DJ_D fknbhe = fknbh - fknbhl $

// jul17x.phv: Assessed house price.
FRML _DJ_D phv = (0.5*phk + 0.5*phk(-1))*kphv $

// jul17x.ssyej: Property value tax.
FRML _DJ_D ssyej = fknbhe(-1)*phv*tssyej*kssyej $

// jul17x.bafd: First-year repayment relative to debt, over bond loans and other financing (from Jul17x).
FRML _DJ_D bafd = bobl*(boblannu*(iwb30*(1 + iwb30)**nhlo/((1 + iwb30)**nhlo - 1) - iwb30) + (1
    - boblannu)/nhlo) + (1 - bobl)*(iwb30*(1 + iwb30)**nhla/((1 + iwb30)**nhla - 1) - iwb30) $

// jul17x.fcpuxh: Volume of private consumption without housing.
FRML _DJ_D fcpuxh = cpuxh/pcpuxh $

// apr23.ddloglna: Last year's acceleration of the wage.
FRML _DJ_D ddloglna = dif(dlog(lna(-1))) $

// apr23.bulbw: Long-run unemployment rate.
FRML _SJ_D bulbw = 0.45181*btyde + 0.1*btyd - 0.0422*rdagpe - 0.0151*rdagp - 0.18229 $

// apr23.wage: Hourly wage, driven by prices and the unemployment gap.
FRML _SJRD dlog(lna) = 0.22965*ddloglna + 0.3*dlog(pcpn**0.5*pyfbx**0.5) - 0.39865*dif(bulb)
    + 0.01951*d8587 - 0.55*(bulb(-1) - bulbw(-1)) + glna $
