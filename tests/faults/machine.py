"""What can go wrong with the daemon's own machine: its disk and its clock."""

import contextlib
import resource
import subprocess
import sys
from pathlib import Path


class SteppedClock:
    def __init__(self, folder):
        self._path = folder / "clock-offset"
        self.prefix = [sys.executable, Path(__file__).with_name("stepped_clock.py"), self._path]
        self.step_to(0)

    def step_to(self, offset_s):
        self._path.with_suffix(".tmp").write_text(str(round(offset_s)))
        self._path.with_suffix(".tmp").rename(self._path)


class Disk:
    """A small file system for the store and the log, where we may mount one.

    Otherwise a file size limit of nought makes each of the daemon's writes fail.
    """

    def __init__(self, folder, size_mb=192):
        folder.mkdir()
        self.folder, self._size_mb = folder, size_mb

    def __enter__(self):
        command = ["mount", "-t", "tmpfs", "-o", f"size={self._size_mb}m", "taifu", self.folder]
        try:
            self.is_real = subprocess.run(command, capture_output=True).returncode == 0
        except OSError:
            self.is_real = False
        return self

    def __exit__(self, *_):
        if self.is_real:
            subprocess.run(["umount", "--lazy", self.folder], check=True)

    @contextlib.contextmanager
    def full(self, daemon):
        filler = self.folder / "filler"
        if self.is_real:
            with contextlib.suppress(OSError), filler.open("wb", buffering=0) as file:
                while True:
                    file.write(bytes(1 << 20))
        else:
            self._limit(daemon, 0)
        try:
            yield
        finally:
            if self.is_real:
                filler.unlink()
            else:
                self._limit(daemon, resource.RLIM_INFINITY)

    @staticmethod
    def _limit(daemon, size_bytes):
        limits = (size_bytes, resource.RLIM_INFINITY)
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, limits)
