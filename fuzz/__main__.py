"""Fuzz taifu's parsers with atheris, one after another. Exits with 1 if anything is found."""

import argparse
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from fuzz.findings import Findings
from fuzz.options import read_options
from fuzz.targets import TARGETS


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    options = read_options(parser, default_s=180)
    if options.seconds < 1:
        parser.error("--seconds must be at least 1")
    if not find_spec("atheris"):
        parser.error("atheris is not installed: pip install atheris")
    results = [_fuzz(name, options.output / name, options.seconds) for name in options.targets]
    return 0 if all(results) else 1


def _fuzz(name: str, folder: Path, seconds: int) -> bool:
    for part in ("corpus", "findings"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    _try_again(name, folder / "findings")
    with (folder / "log").open("w") as log:
        command = [sys.executable, "-m", "fuzz.engine", name, str(folder), str(seconds)]
        exit_code = subprocess.run(command, stdout=log, stderr=log).returncode
    runs = re.search(rb"executed_units: (\d+)", (folder / "log").read_bytes())
    found = sorted(path for path in (folder / "findings").iterdir() if not path.suffix)
    print(f"{name}: {int(runs[1]) if runs else 0:,} inputs, {len(found)} found", flush=True)
    for path in [*found, *([folder / "log"] if exit_code else [])]:
        print(f"  see {path}", flush=True)
    return not (found or exit_code)


def _try_again(name: str, folder: Path) -> None:
    """Keep those earlier findings that still fail. A hang or crash is left for its reader."""
    findings = Findings(TARGETS[name].check, folder)
    for report in sorted(folder.glob("*.txt")):
        data = report.with_suffix("").read_bytes()
        report.with_suffix("").unlink()
        report.unlink()
        findings.try_input(data)


raise SystemExit(main())
