"""Looks for work that grows faster than its input: ``python -m fuzz.stretch [TARGET …]``.

Coverage does not lead atheris to long repetitions. This repeats a random piece of a seed until
the input is about as large as a text bulletin may be, and compares that with a tenth of it.
"""

import argparse
import contextlib
import random
import re
import time
from collections.abc import Callable
from pathlib import Path

from fuzz.mutation import mend_binary
from fuzz.options import read_options
from fuzz.targets import TARGETS

_LARGE_BYTES = 180_000
_NOTABLE_S = 0.3
_MOST_RATIO = 25
_CHARACTER = rb"(?:[\xc0-\xff][\x80-\xbf]*|[^\xc0-\xff])"
_PIECES = [
    re.compile(pattern, re.DOTALL)
    for pattern in (
        _CHARACTER,
        _CHARACTER + b"{2,6}",
        _CHARACTER + b"{6,40}",
        rb"\s\S+",
        rb"\n[^\n]*",
        rb"(?:\n[^\n]*){2,8}",
        rb"<([\w:]+)[ >].*?</\1>",
    )
]


def stretcher(seed: bytes, chance: random.Random) -> Callable[[int], bytes]:
    found = chance.choice(_PIECES).search(seed, chance.randrange(len(seed)))
    start, end = found.span() if found else (0, len(seed))
    rest = seed[end:] if chance.random() < 0.8 else b""
    return lambda size: seed[:start] + seed[start:end] * (1 + size // (end - start)) + rest


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m fuzz.stretch", description=__doc__)
    options = read_options(parser, default_s=30)
    found = [
        _stretch(name, options.output / name / "stretched", options.seconds)
        for name in options.targets
    ]
    return 1 if any(found) else 0


def _stretch(name: str, folder: Path, seconds: int) -> int:
    target, chance = TARGETS[name], random.Random()
    seeds, ends_s = list(target.seeds()), time.monotonic() + seconds
    tried = found = 0

    def cost_s(data: bytes) -> float:
        data = mend_binary(data) if target.form == "binary" else data
        started_s = time.process_time()
        with contextlib.suppress(Exception):  # Exceptions are the other fuzzer's business.
            target.check(data)
        return time.process_time() - started_s

    while time.monotonic() < ends_s:
        tried += 1
        make = stretcher(chance.choice(seeds), chance)
        small_s = cost_s(make(_LARGE_BYTES // 10))
        # What is slow already would take minutes at ten times the size.
        large_s = cost_s(make(_LARGE_BYTES)) if small_s < 1 else float("inf")
        if large_s > max(_NOTABLE_S, small_s * _MOST_RATIO):
            found += 1
            folder.mkdir(parents=True, exist_ok=True)
            path = folder / f"{chance.getrandbits(32):08x}"
            path.write_bytes(make(_LARGE_BYTES // 10))
            print(f"  {path}: {small_s:.3f} s, and {large_s:.1f} s at ten times that", flush=True)
    print(f"{name}: {tried:,} inputs, {found} found", flush=True)
    return found


if __name__ == "__main__":
    raise SystemExit(main())
