import shutil

import pytest

from tests.deploy.files import DEPLOY


@pytest.fixture
def deploy(tmp_path):
    """A copy of deploy/ as it is in a fresh clone, for scripts that write beside themselves."""
    ignore = shutil.ignore_patterns("secrets", "*.env")
    return shutil.copytree(DEPLOY, tmp_path / "deploy", ignore=ignore)
