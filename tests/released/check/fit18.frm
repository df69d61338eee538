// Jul17x's housing block with the 2018 study's col6. Written by adamref.
// Stand-in for what the paper does not print legibly: Apr23's logistic trend (fibh.t1 = 0.0212046, fibh.t2 = -37.51552).
// Gekko needs these calendar series in the databank: d06, s6808, tid.
// Jul17x's hand-written add-factors are left out: jfibhl, jrsssyej.

// fit18.col6: Gross investment, with consumption growth too. Column 6 is the paper's proposal.
FRML _SJ_D fibh = fkbh(-1)*(0.03*dlog(phk/(0.75*pibh + 0.25*phgkx))
    + 0.03*log(phk(-1)/(0.75*pibh(-1) + 0.25*phgkx(-1))) + 1.6*nbs/fkbh(-1) + 0.12259*dif(1/(1
    + (exp(0.0212046*tid(-1) - 37.51552)/exp(4.3))**(-25))) + 0.03604*dlog(fcpuxh) + 0.00491*s6808
    + 0.01742) $

// fit18.phgkx: Imputed land price: land does not depreciate. It needs buibhx above bfinvbhe.
FRML _DJ_D phgkx = kphgkx*exp(log(buibhx*phk) - log(buibhx - bfinvbhe)) $

// fit18.stock: Footnote 7 solved for the stock; it closes the columns that explain investment.
FRML _DJRD dif(fkbh) = (fibh - deprate*fkbh(-1))*pibh(-1)/pkbh(-1) $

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
