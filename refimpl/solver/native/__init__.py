"""The native back end: machine code from llvmlite for the common case, and the Python solver for all else.

A plan becomes a `program`: tapes of instructions on a frame of packs, each pack one value in 16 lanes. The `kernel`
runs tapes, and solves their loops by `newton` for one scenario or by `chord` for 16. It is the same for every model.
For many scenarios, `fusing` compiles the model's arithmetic too.

NaN is the one sign of trouble. A period or a lane with a NaN in it is solved again, or explained, in Python.
"""
