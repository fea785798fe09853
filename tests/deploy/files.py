"""The shipped files, and running their checkers."""

import subprocess

import yaml

from tests.support.reference import ROOT
from tests.support.waiting import TIMEOUT_S, program

DEPLOY = ROOT / "deploy"
RULES = DEPLOY / "prometheus/rules.yml"


def load(path):
    return yaml.safe_load((DEPLOY / path).read_text())


def alert_rules():
    return [rule for group in load(RULES)["groups"] for rule in group["rules"] if "alert" in rule]


def run(name, *arguments, **options):
    """The result of a program that must succeed."""
    done = subprocess.run(
        [program(str(name)), *arguments],
        capture_output=True,
        text=True,
        timeout=TIMEOUT_S,
        **options,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done
