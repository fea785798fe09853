"""docs/events.md and docs/api.md say what the product does."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from taifu.model import Kind
from taifu.outlets.api.openapi import openapi_document
from tests.docs.pages import blocks
from tests.support.daemon import environment
from tests.support.reference import ROOT
from tests.support.waiting import TIMEOUT_S, program

EVENTS, API = ((ROOT / "docs" / name).read_text() for name in ("events.md", "api.md"))


def sessions():
    """Each command of a console block, with the output that is shown after it."""
    text = "".join(blocks(EVENTS, "console") + blocks(API, "console"))
    return [each.partition("\n")[::2] for each in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]]


def test_the_examples_are_shown_as_they_are():
    assert blocks(EVENTS, "python") == [(ROOT / "examples/subscriber.py").read_text()]
    assert blocks(API, "python") == [(ROOT / "examples/catch_up.py").read_text()]


@pytest.mark.parametrize(("command", "shown"), sessions(), ids=[c[:70] for c, _ in sessions()])
def test_a_command_prints_what_is_shown(demo, tmp_path, command, shown):
    program("curl"), program("jq")
    path = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))

    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command.replace("127.0.0.1:9464", demo.address)],
        cwd=tmp_path,
        env=environment(PATH=path, no_proxy="127.0.0.1"),
        capture_output=True,
        text=True,
        timeout=TIMEOUT_S,
    )

    assert (done.returncode, done.stdout.rstrip()) == (0, shown.rstrip()), done.stderr


def test_the_event_that_is_shown_is_one_of_the_demos(demo):
    (shown,) = map(json.loads, blocks(EVENTS, "json"))

    assert shown in demo.events


def test_every_path_and_parameter_is_listed():
    rows = dict(re.findall(r"^\| `(/[^`]+)` \|(.*)$", API, re.MULTILINE))
    paths = {
        path.removeprefix("/api/v1"): item["get"]["parameters"]
        for path, item in openapi_document()["paths"].items()
    }

    assert set(rows) == {*paths, "/openapi.json"}
    for path, parameters in paths.items():
        listed = re.findall(r"`(\w+)`", rows[path].split("|")[0])
        assert set(listed) == {each["name"] for each in parameters if each["in"] == "query"}


@pytest.mark.parametrize("kind", Kind)
def test_every_field_of_a_kind_is_listed(kind):
    schema = json.loads((ROOT / f"schemas/{kind}.schema.json").read_text())
    data = schema["$defs"][schema["properties"]["data"]["$ref"].rpartition("/")[2]]
    sections = dict(re.findall(r"^#+ ([^\n]+)\n(.*?)(?=^#|\Z)", EVENTS, re.MULTILINE | re.DOTALL))
    text = sections[kind] + (
        sections["Every product"] if "timeliness" in data["properties"] else ""
    )

    assert set(data["properties"]) - set(re.findall(r"`(\w+)`", text)) == set()
