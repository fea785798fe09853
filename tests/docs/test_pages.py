"""The docs agree with the product. tests/contract has the events' and the API's pages."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pydantic import BaseModel

from taifu.cli.products import window_rows
from taifu.cli.table import markdown_table
from taifu.config import Settings, load_settings
from tests.docs.pages import PAGES, blocks, read
from tests.support.daemon import DaemonProcess, environment, taifu
from tests.support.reference import ROOT
from tests.support.waiting import TIMEOUT_S, program

CONFIGS = [(page, block) for page in PAGES for block in blocks(read(page), "toml")]


def load(tmp_path, text):
    (tmp_path / "taifu.toml").write_text(text)
    return load_settings(tmp_path / "taifu.toml", {})


def anchors(path):
    headings = re.findall(r"^#+ (.+)$", path.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def defaults(model, prefix=""):
    for name, field in type(model).model_fields.items():
        value = getattr(model, name)
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from defaults(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", read(page)):
        name, _, anchor = target.partition("#")
        path = (ROOT / page).parent / name if name else ROOT / page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), target


@pytest.mark.parametrize(("page", "text"), CONFIGS, ids=[page for page, _ in CONFIGS])
def test_every_configuration_that_is_shown_is_valid(tmp_path, page, text):
    secret = tmp_path / "secret"
    secret.write_text("secret")
    text = re.sub(r'(password_file = )"[^"]+"', rf'\1"{secret}"', text)
    assert load(tmp_path, text).model_dump() != Settings().model_dump()


def test_the_annotated_example_gives_the_defaults():
    assert load_settings(ROOT / "config/taifu.toml", {}).model_dump() == Settings().model_dump()


def test_the_annotated_examples_options_are_valid_too(tmp_path):
    text = re.sub(r"^#(?=[\[a-z])(?!tls)", "", read("config/taifu.toml"), flags=re.MULTILINE)
    settings = load(tmp_path, re.sub(r'_file = "/run/secrets/', ' = "', text))
    assert (len(settings.links), settings.replicas.instances[0]) == (5, settings.instance)


def test_every_key_is_listed_with_its_default():
    rows = re.findall(r"^\| (`[a-z].*?) \| (.*?) \|", read("docs/configuration.md"), re.MULTILINE)
    listed = {key: shown for keys, shown in rows for key in re.findall(r"`([\w.]+)`", keys)}
    actual = dict(defaults(Settings()))
    assert listed.keys() == actual.keys()
    for key, shown in listed.items():
        if shown.startswith("`"):
            value = json.loads(shown.strip("`"))
            assert value == (str(actual[key]) if isinstance(value, str) else actual[key])


@pytest.mark.parametrize(
    "line", re.findall(r"`(TAIFU_\w+__\w+=.+?|TAIFU_LINKS=.+?)`", read("docs/configuration.md"))
)
def test_every_variable_that_is_shown_takes_effect(line):
    name, _, value = line.partition("=")
    assert load_settings(None, {name: value}).model_dump() != Settings().model_dump()


def test_the_product_and_window_tables_are_the_catalogues():
    assert taifu("products", "--markdown").stdout in read("docs/products.md")
    assert markdown_table(window_rows()) in read("docs/alerts.md")


def test_the_command_lists_each_family_of_the_table():
    families = re.findall(r"^\| ([\w-]+) \|", read("docs/products.md"), re.MULTILINE)[1:-1]
    assert [row["family"] for row in json.loads(taifu("products", "--json").stdout)] == families
    assert re.findall(r"^([\w-]+): ", taifu("products").stdout, re.MULTILINE) == families


def test_every_metric_is_listed(tmp_path):
    with DaemonProcess(tmp_path) as daemon:
        served = re.findall(
            r"^# TYPE (taifu_\w+)", daemon.get("/metrics")[1].decode(), re.MULTILINE
        )
    assert set(re.findall(r"`(taifu_\w+)`", read("docs/operations.md"))) == set(served)


def test_the_replay_prints_what_is_shown(tmp_path):
    program("jq")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (lines,) = map(str.splitlines, blocks(read("docs/alerts.md"), "console"))
    script = "\n".join(line[2:] for line in lines if line.startswith("$ "))
    path = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))
    printed = subprocess.check_output(
        ["bash", "-ec", script], cwd=tmp_path, env=environment(PATH=path), timeout=TIMEOUT_S
    )
    assert printed.decode().splitlines() == [x for x in lines if not x.startswith("$ ")]


def test_the_library_example_runs():
    (script,) = blocks(read("docs/architecture.md"), "python")
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, timeout=TIMEOUT_S)
    assert printed == b"NOWAKI 23.4 137.2\n"
