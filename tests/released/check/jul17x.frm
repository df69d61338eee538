// ADAM Jul17x's housing block, and its other equations. Written by adamref.
// Gekko needs these calendar series in the databank: d05, d06, d6805, d8587, d99, tid.
// Jul17x's hand-written add-factors are left out: jfibhl, jrsssyej.

// jul17x.buibhx: User-cost rate: interest after tax, depreciation, half of inflation, taxes, half of repayment.
FRML _DJ_D buibhx = (1 - tsuih)*(bobl30*iwb30 + (1 - bobl30)*iwbflx) + bfinvbhe - 0.5*(1
    - bfinvbhe)*rpibhe + (tsuih*yrphs + ssyej + spzejh*fknbhe(-2)/fknbh(-2))/fknbhe/phk + 0.5*bafd $

// jul17x.fkbhw: Desired housing stock. The logistic trend is still written there, with weight 0.
FRML _SJRD log(fkbhw) = log(cpuxh/pcpuxh) + 0*(1/(1 + (exp(0.02155*tid
    - 38.12586)/exp(4.3))**(-25))) + 0.3*log(pcpuxh/(buibhx*phk)) + 0.92826943 $

// jul17x.phk: House price, with AR(1) errors. gphk is not lagged in the AR bracket.
FRML _SJRD dlog(phk) = 1.39749*dlog(cpuxh/pcpuxh) - 6.51271*dif(buibhx) + dlog(pcpuxh)
    + 0.070581*d06 - 1.2684*log(fkbh(-1)/fkbhw(-1)) + gphk + 0.537811*(dlog(phk(-1))
    - (1.39749*dlog(cpuxh(-1)/pcpuxh(-1)) - 6.51271*dif(buibhx(-1)) + dlog(pcpuxh(-1))
    + 0.070581*d06(-1) - 1.2684*log(fkbh(-2)/fkbhw(-2)) + gphk)) $

// jul17x.phkw: Long-run house price: the cost of a new dwelling times a mark-up.
FRML _SJRD log(phkw) = log(0.8*pibh + 0.2*phgk) - 0.37103 $

// jul17x.fkbh: Housing capital, driven by Tobin's q and subsidised building.
FRML _SJRD dlog(fkbh) = 0.016129*dlog(phk/(0.8*pibh + 0.2*phgk)) + 0.025*log(phk(-1)/phkw(-1))
    + 1.5*nbs/fkbh(-1) + 0.109949*dif(1/(1 + (exp(0.022902*tid(-1) - 40.8621)/exp(4.3))**(-25)))
    + 0.01211*d6805 - 0.016327*d99 - 0.014745*d05 + gfkbh $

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

// jul17x.rpibhe: Expected growth of the housing investment price.
FRML _DJ_D rpibhe = 0.8*rpibhe(-1) + 0.2*(pibh/pibh(-1) - 1) $

// jul17x.bfinvbhe: Expected depreciation rate.
FRML _DJ_D bfinvbhe = 0.8*bfinvbhe(-1) + 0.2*bfinvbh $

// jul17x.nbs: Subsidised dwellings under construction.
FRML _DJ_D nbs = bnbs*fkbh(-1) $

// jul17x.yrphs: Taxable imputed rent.
FRML _DJ_D yrphs = phv*fknbhe(-1)*tsdl*kyrphs $

// jul17x.fcpuxh: Volume of private consumption without housing.
FRML _DJ_D fcpuxh = cpuxh/pcpuxh $

// jul17x.iwb30: 30-year mortgage rate.
FRML _DJ_D iwb30 = kiwb30*iwbz $

// jul17x.iwbflx: Adjustable mortgage rate.
FRML _DJ_D iwbflx = kiwbflx*iwbz $

// jul17x.btyd: Replacement rate: benefit per recipient over annual pay after labour market contribution.
FRML _DJRD btyd = tyd/uld/(lah*(1 - tsya)*0.001) $

// jul17x.btyde: The replacement rate's baseline estimate.
FRML _DJRD btyde = btyd $

// jul17x.ddloglna: Last year's acceleration of the wage.
FRML _DJ_D ddloglna = dif(dlog(lna(-1))) $

// jul17x.bulbw: Long-run unemployment rate.
FRML _SJ_D bulbw = 0.70661*btyde + 0.1*btyd - 0.3513708 $

// jul17x.wage: Hourly wage, driven by prices and the unemployment gap.
FRML _SJRD dlog(lna) = 0.21151*ddloglna + 0.3*dlog(pcpn**0.5*pyfbx**0.5) - 0.28455*dif(bulb)
    + 0.01916*d8587 - 0.55*(bulb(-1) - bulbw(-1)) + glna $
