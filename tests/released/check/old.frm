// Constructed for the tests.
FRML _SJRD dlog(phk) = 0.5*dlog(y) + gphk $
FRML _GJ   y = 2*x + x(-1) $
FRML _I    gone = x $
FRML _I    table = y/x $
FRML _I    root = 4**0.5*x $
FRML _I    kept = x + 0*y $
