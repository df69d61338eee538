// ADAM Jul17x's wage block. Written by adamref.
// Gekko needs these calendar series in the databank: d8587.

// jul17x.ddloglna: Last year's acceleration of the wage.
FRML _DJ_D ddloglna = dif(dlog(lna(-1))) $

// jul17x.bulbw: Long-run unemployment rate.
FRML _SJ_D bulbw = 0.70661*btyde + 0.1*btyd - 0.3513708 $

// jul17x.wage: Hourly wage, driven by prices and the unemployment gap.
FRML _SJRD dlog(lna) = 0.21151*ddloglna + 0.3*dlog(pcpn**0.5*pyfbx**0.5) - 0.28455*dif(bulb)
    + 0.01916*d8587 - 0.55*(bulb(-1) - bulbw(-1)) + glna $

// jul17x.btyde: The replacement rate's baseline estimate.
FRML _DJRD btyde = btyd $
