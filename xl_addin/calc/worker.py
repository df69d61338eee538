"""Computes for Calc in our own Python, so that LibreOffice's Python needs neither numpy nor our version."""

import pickle
import sys
import warnings

from xl_addin.worksheet.functions import call


def serve() -> None:
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr  # nothing else may write to the pipe
    warnings.simplefilter("ignore")  # ADAM_WHY collects them
    while True:
        try:
            name, arguments = pickle.load(requests)
        except EOFError:
            return
        grids = [x if x is None or type(x) is tuple else ((x,),) for x in arguments]
        answers.write(pickle.dumps(call(name, grids), 4))
        answers.flush()


if __name__ == "__main__":
    serve()
