"""Running a check on one input, and keeping the first input of each kind of failure."""

import resource
import time
import traceback
from collections.abc import Callable
from pathlib import Path

SLOW_S = 2.0
"""Of CPU time, for an input of at most 70 kB under instrumentation."""
LARGE_MB = 128
"""By which one input may raise the peak of resident memory."""


class Findings:
    def __init__(self, check: Callable[[bytes], None], folder: Path) -> None:
        self._check, self._folder = check, folder

    def try_input(self, data: bytes) -> None:
        """Fuzzing goes on after a failure, so that a shallow one does not hide the others."""
        started_s, peak_mb = time.process_time(), _peak_mb()
        try:
            self._check(data)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            place = [frame for frame in frames if "site-packages" not in frame.filename][-1]
            kind = f"{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}"
            self._keep(kind, data, traceback.format_exc())
        if (spent_s := time.process_time() - started_s) > SLOW_S:
            self._keep("slow", data, f"It took {spent_s:.1f} s.\n")
        if (grown_mb := _peak_mb() - peak_mb) > LARGE_MB:
            self._keep("large", data, f"It took {grown_mb:.0f} MB more memory.\n")

    def _keep(self, kind: str, data: bytes, report: str) -> None:
        path = self._folder / kind
        if not path.exists():
            path.write_bytes(data)
            path.with_suffix(".txt").write_text(report, errors="replace")


def _peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
