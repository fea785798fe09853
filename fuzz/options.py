"""The command line that both fuzzers share."""

import argparse
from pathlib import Path

from fuzz.targets import TARGETS


def read_options(parser: argparse.ArgumentParser, default_s: int) -> argparse.Namespace:
    """With no target named, ``targets`` is all of them."""
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(TARGETS))
    parser.add_argument(
        "--seconds", type=int, default=default_s, help="for each target (default: %(default)s)"
    )
    parser.add_argument("--output", type=Path, default=Path("build/fuzz"), metavar="FOLDER")
    options = parser.parse_args()
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"no target {', '.join(sorted(unknown))}; there are {', '.join(TARGETS)}")
    options.targets = options.targets or list(TARGETS)
    return options
