"""The README's example and commands do what it says."""

import json
import re
import shlex
import shutil
import subprocess
import sys

from tests.docs.pages import blocks, read
from tests.support.daemon import DaemonProcess, environment, json_lines, taifu
from tests.support.reference import ROOT
from tests.support.traffic import PATIENT_WATCH, fresh_warnings, send_frames
from tests.support.waiting import wait_for

README = read("README.md")


def command(purpose):
    return shlex.split(re.search(rf"^\| {purpose}[^|]*\| `([^`]+)`", README, re.MULTILINE)[1])[1:]


def cut_to(whole, part):
    if isinstance(part, dict):
        return {key: cut_to(whole[key], value) for key, value in part.items()}
    if isinstance(part, list):
        return [cut_to(*pair) for pair in zip(whole, part, strict=True)]
    return whole


def test_the_bulletin_that_is_shown_gives_the_event_beside_it():
    assert blocks(README, "text") == [read("examples/WTJP21.txt")]
    (shown,) = map(json.loads, blocks(README, "json"))
    (event,) = json_lines(taifu(*command("Decode a file"), cwd=ROOT).stdout)
    assert cut_to(event, shown) == shown


def test_the_feed_that_is_shown_is_the_shipped_one():
    (shown,) = blocks(README, "toml")
    assert shown in read(command("Follow live typhoons")[-1])


def test_a_newcomer_can_send_subscribe_and_ask(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    output = tmp_path / "subscribed"
    with DaemonProcess(tmp_path, watch=PATIENT_WATCH) as daemon, output.open("w") as file:
        # Its retained event shows when the subscription stands.
        send_frames(daemon.socket_port, fresh_warnings(2)[1])
        variables = environment(MQTT_PORT=daemon.broker_url.rpartition(":")[2])
        script = [sys.executable, "-u", *command("Subscribe")]
        with subprocess.Popen(script, cwd=tmp_path, env=variables, stdout=file) as subscriber:
            try:
                wait_for(lambda: "WTJP22" in output.read_text(), "the subscription")
                send = [x.replace("10001", str(daemon.socket_port)) for x in command("Feed it")]
                assert taifu(*send, cwd=tmp_path).returncode == 0
                wait_for(lambda: "23.4 137.2 85 kt" in output.read_text(), "the event")
            finally:
                subscriber.kill()
        assert "2 received" in daemon.command(*command("See whether")).stdout
