"""The native engine in Windows Python under Wine, where calls, large stack frames and the C library differ."""

import subprocess

from tests.support import wine

SCRIPT = """
import sys
import numpy as np
import adamref
from refimpl.formats.models.frm import parse_frm
from refimpl.solver.rescue import Rescuer
from tests.support.builders import frame

def results(engine):
    housing = adamref.Simulator('apr23', period='2025:2064', engine=engine)
    rare = parse_frm('FRML <> y = normcdf(x - y) + x % 0.3 + y(-1)**0.3 $')
    run = adamref.simulate(rare, frame(2000, 4, x=1, y=1), period='2002:2003', engine=engine)
    fan = housing.stochastic(3000, keep='phk')
    assert run.solved_by == fan.solved_by == engine
    return np.concatenate([run['y'], housing.run('iwbz+0.01')['phk'], *fan.bands['phk']])

expected = results('numpy')
Rescuer.solve = None
print(sys.platform, np.allclose(results('native'), expected, rtol=1e-8, atol=0))
"""


def test_it_gives_what_numpy_gives(with_wine):
    command = [*wine.RUN, str(wine.PYTHON), "-"]
    done = subprocess.run(command, input=SCRIPT, capture_output=True, text=True, cwd=wine.ROOT, timeout=300)
    assert done.stdout.split() == ["win32", "True"], done.stderr
