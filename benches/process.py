"""The processor time of a whole process."""

import resource
import subprocess
from typing import NamedTuple

# The seconds after which a run is stopped.
LIMIT = 10


class Run(NamedTuple):
    seconds: float
    output: str


def timed(command: list[str]) -> Run | None:
    """None unless it succeeds within the limit."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    try:
        done = subprocess.run(command, capture_output=True, check=True, text=True, timeout=LIMIT)
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired):
        return None
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return Run(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done.stdout)
