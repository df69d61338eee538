// KVARTS' housing block, OLS 1968-78. Written by adamref.
// Gekko needs these calendar series in the databank: dkv1, dkv2, dkv3, dkv4.
// Freq: q

// kvarts.starts: Housing starts, reduced form (2.8).
FRML _SJ_D xsbol = kbol(-1)*(12.2873*log(rhtot/pc99) - 20.3362*log(pjbol/pc99) - 8.3842*(trbol
    - (pjbol - pjbol(-4))/pjbol(-4)) - 10.1461*log(kbol(-1)) + 0.1289*(xsbol(-1)/kbol(-2))
    + (138.534*(blaanhus/(kbol(-1)*pjbol)) + 119.93*(blaanhus(-1)/(kbol(-2)*pjbol(-1)))
    + 90.6403*(blaanhus(-2)/(kbol(-3)*pjbol(-2))) + 50.6635*(blaanhus(-3)/(kbol(-4)*pjbol(-3))))
    + 0.6419*gift + (-5.1825*dkv1 - 2.9352*dkv2 - 4.718*dkv3 - 2.9628*dkv4)) $

// kvarts.completions: Completions from twelve quarters of starts (2.12).
FRML _SJ_D xfbol = 0.11*xsbol + 0.15*xsbol(-1) + 0.21*xsbol(-2) + 0.2*xsbol(-3) + 0.14*xsbol(-4)
    + 0.08*xsbol(-5) + 0.05*xsbol(-6) + 0.03*xsbol(-7) + 0.02*xsbol(-8) + 0.01*xsbol(-9)
    + 0.005*xsbol(-10) + 0.003*xsbol(-11) $

// kvarts.investment: Housing investment from eleven quarters of starts (2.13).
FRML _SJ_D jbol = dvekt*(0.32*xsbol + 0.29*xsbol(-1) + 0.18*xsbol(-2) + 0.1*xsbol(-3)
    + 0.05*xsbol(-4) + 0.02*xsbol(-5) + 0.01*xsbol(-6) + 0.006*xsbol(-7) + 0.003*xsbol(-8)
    + 0.002*xsbol(-9) + 0.007*xsbol(-10)) $

// kvarts.stock: Housing stock at the end of the quarter (2.14).
FRML _SJ_D kbol = jbol + 0.996*kbol(-1) $
