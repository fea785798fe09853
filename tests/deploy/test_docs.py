"""What docs/deployment.md, docs/runbook.md and the shipped config tell an operator to use."""

import re
import shlex

import pytest

from taifu.cli import make_parser
from taifu.config.loading import load_settings
from tests.deploy.files import DEPLOY, ROOT, alert_rules

RUNBOOK, DEPLOYMENT = (
    (ROOT / "docs" / name).read_text() for name in ("runbook.md", "deployment.md")
)
# "taifu close" is also named without its argument.
COMMANDS = set(re.findall(r"`taifu (\w[^`]*)`", RUNBOOK + DEPLOYMENT)) - {"close"}


@pytest.mark.parametrize("command", sorted(COMMANDS))
def test_a_command_that_they_name_parses(command):
    assert make_parser().parse_args(shlex.split(command)).command


def test_the_runbook_lists_each_alert_with_its_severities():
    rows = dict(re.findall(r"^\| \[(Taifu\w+)\]\S+ \| ([^|]+) \|", RUNBOOK, re.MULTILINE))
    listed = {
        (alert, severity)
        for alert, text in rows.items()
        for severity in re.findall(r"critical|warning|info", text)
    }

    assert listed == {(rule["alert"], rule["labels"]["severity"]) for rule in alert_rules()}


def test_the_settings_that_the_compose_config_suggests_are_accepted(tmp_path):
    text = re.sub(r"(?m)^# (?=\[\[|\w+ = )", "", (DEPLOY / "taifu.toml").read_text())
    (tmp_path / "taifu.toml").write_text(text)

    socket, feed = load_settings(tmp_path / "taifu.toml", {}).links

    assert (socket.max_silence_min, feed.kind) == (15, "jma-feed")
