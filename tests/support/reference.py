"""JMA's own files, where a copy lies beside the checkout. Tests that need them skip without it."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
REFERENCE = Path(os.environ.get("JMA_REFERENCE_DIR", ROOT.parent / "shared"))

needs_reference = pytest.mark.skipif(
    not (REFERENCE / "corpus").is_dir(), reason="JMA's reference files are not here"
)


def reference_files(pattern):
    return sorted(REFERENCE.glob(pattern))
