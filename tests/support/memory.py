"""A process's own peak memory, for the benchmarks."""

import re
import sys
from pathlib import Path


def peak_megabytes():
    """On Linux, getrusage would report the parent's size if that was larger."""
    if sys.platform == "linux":
        return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 2**10
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
