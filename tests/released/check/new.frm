// Constructed for the tests.
FRML _SJRD dlog(phk) = 0.6*dlog(y) + gphk $
FRML _GJDD y = 2*x + x(-1) $
FRML _I    fresh = 3*x $
FRML T     table = y/x $
FRML _I    root = 2*x $
FRML _I    kept = x + 0*phk $
