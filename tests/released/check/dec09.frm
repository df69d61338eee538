// ADAM Dec09's housing block. Written by adamref.
// Printed values for the databank: gphk = -0.0149.
// Gekko needs these calendar series in the databank: d06, tid.
// Jul17x's hand-written add-factors are left out: jfibhl, jrsssyej.

// dec09.buibhx: User-cost rate: interest after tax, taxes, depreciation, and half of repayment less inflation.
FRML _DJ_D buibhx = (1 - tsuih)*(bobl30*iwb30 + (1 - bobl30)*iwbflx) + (tsuih*yrphs + ssyej
    + siqejh*fknbhe(-2)/fknbh(-2))/fknbhe/phk + invbh/(pibh*fkbh(-1)/1.85) - 0.5*rpibhe
    + 0.5*bafd1 $

// dec09.fkbhw: Desired housing stock (equation *).
FRML _SJRD log(fkbhw) = log(cpuxh/pcpuxh) + 0.376697*(1/(1 + (exp(0.014956*tid
    - 25.1489)/exp(4.3))**(-25))) + 0.18756*log(pcpuxh/(buibhx*phk)) + 0.873954 $

// dec09.phk: House price, with AR(1) errors and the constant split (equation **). gphk is not lagged.
FRML _SJRD dlog(phk) = 1.66115*dlog(cpuxh/pcpuxh) - 6.16943*dif(buibhx) + dlog(pcpuxh)
    + 0.087485*d06 - 1.59852*log(fkbh(-1)/fkbhw(-1)) + gphk
    - 0.53772*(1.66115*dlog(cpuxh(-1)/pcpuxh(-1)) - 6.16943*dif(buibhx(-1)) + dlog(pcpuxh(-1))
    + 0.087485*d06(-1) - 1.59852*log(fkbh(-2)/fkbhw(-2)) + gphk - dlog(phk(-1))) $

// dec09.fkbh: Housing capital, driven by Tobin's q and subsidised building (table 4).
FRML _SJRD dlog(fkbh) = 0.014538*dlog(phk/(0.8*pibh + 0.2*phgk)) + 0.025*log(phk(-1)/(0.8*pibh(-1)
    + 0.2*phgk(-1))) + 0.86184*nbs/fkbh(-1) + 0.234438*dif(1/(1 + (exp(0.014956*tid(-1)
    - 25.1489)/exp(4.3))**(-25))) + 0.01769 $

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

// dec09.bafd1: First-year repayment relative to debt, over bond loans and other financing (from Jul17x).
FRML _DJ_D bafd1 = bobl*(boblannu*(iwb30*(1 + iwb30)**nhlo/((1 + iwb30)**nhlo - 1) - iwb30) + (1
    - boblannu)/nhlo) + (1 - bobl)*(iwb30*(1 + iwb30)**nhla/((1 + iwb30)**nhla - 1) - iwb30) $
