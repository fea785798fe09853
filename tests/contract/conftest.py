import subprocess
from typing import NamedTuple

import pytest

from tests.support.daemon import TAIFU, environment, json_lines
from tests.support.waiting import TIMEOUT_S, free_port, wait_for


class Demo(NamedTuple):
    address: str
    lines: list[str]

    @property
    def events(self):
        return json_lines("\n".join(self.lines))


@pytest.fixture(scope="package")
def demo(tmp_path_factory):
    """``taifu demo --json`` at its end, with its API still up."""
    folder, address = tmp_path_factory.mktemp("demo"), f"127.0.0.1:{free_port()}"
    events, words = folder / "stdout", folder / "stderr"
    command = [TAIFU, "demo", "--json", "--stay", "--listen", address]
    with events.open("w") as stdout, words.open("w") as stderr:
        process = subprocess.Popen(command, stdout=stdout, stderr=stderr, env=environment())
    try:
        wait_for(
            lambda: process.poll() is not None or "until Ctrl-C" in words.read_text(),
            "the demo's end",
            3 * TIMEOUT_S,
        )
        assert process.poll() is None, words.read_text()
        yield Demo(address, events.read_text().split("\n")[:-1])
    finally:
        process.terminate()
        process.wait(TIMEOUT_S)
