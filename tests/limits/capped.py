"""Running a command with 256 MB of address space, which is stricter than 256 MB of memory."""

import subprocess
import sys

import pytest

from tests.support.daemon import TAIFU, environment, json_lines
from tests.support.waiting import TIMEOUT_S

CAPPED = ("/bin/sh", "-c", 'ulimit -v 262144 && exec "$@"', "sh")

needs_rlimit = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")


def decode(*paths):
    """The events and the complaints of ``taifu decode``."""
    done = subprocess.run(
        [*CAPPED, TAIFU, "decode", *paths],
        env=environment(),
        capture_output=True,
        timeout=3 * TIMEOUT_S,
    )
    complaints = done.stderr.decode()
    assert done.returncode in (0, 1), complaints
    assert "memory" not in complaints.lower()
    assert "Traceback" not in complaints
    return json_lines(done.stdout.decode()), complaints
