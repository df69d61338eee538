"""Models and banks as other programs and people meet them: export, Gekko, show and compare."""
