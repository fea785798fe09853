"""The table in docs/limits.md says what the code does."""

import importlib
import re
from datetime import timedelta

import pytest

from taifu.config import links, settings
from taifu.products.catalogue import BY_NAME, FAMILIES
from tests.support.reference import ROOT

PACKAGE = ROOT / "service" / "taifu"
PAGE = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
ROW = r"^\|[^|]+\| ([\d,]+) ?(\w*) \|[^|]*\|[^|]+\| `([\w.-]+)` \|$"
ROWS = re.findall(ROW, PAGE, re.MULTILINE)
UNITS = {"": 1, "s": 1, "h": 1, "KiB": 1024, "MiB": 1024**2, "days": timedelta(days=1)}
SECTIONS = {
    "": links.JmaSocketSettings,
    "wis2": links.Wis2Settings,
    "jma-feed": links.JmaFeedSettings,
    "store": settings.StoreSettings,
}


def value_of(name):
    owner, _, attribute = name.rpartition(".")
    if owner in SECTIONS:
        return SECTIONS[owner].model_fields[attribute].default
    return getattr(BY_NAME.get(owner) or importlib.import_module(f"taifu.{owner}"), attribute)


@pytest.mark.parametrize(("number", "unit", "name"), ROWS, ids=[row[2] for row in ROWS])
def test_a_row_has_the_value_in_the_code(number, unit, name):
    assert int(number.replace(",", "")) * UNITS[unit] == value_of(name)


def test_every_row_of_the_table_is_checked():
    assert len(ROWS) == len(re.findall(r"` \|$", PAGE.split("\n## ")[1], re.MULTILINE))


def test_every_public_limit_has_a_row():
    constants = {
        ".".join([*path.relative_to(PACKAGE).with_suffix("").parts, name]).replace(".__init__", "")
        for path in PACKAGE.rglob("*.py")
        if "simulator" not in path.parts
        for name in re.findall(r"^(MAX_\w+) =", path.read_text(encoding="utf-8"), re.MULTILINE)
    }
    assert constants - {name for *_, name in ROWS} == set()


def test_every_size_of_body_has_a_row():
    sizes = {value_of(name) for *_, name in ROWS if name.endswith((".max_bytes", "BULLETIN_BYTES"))}
    assert sizes == {family.max_bytes for family in FAMILIES}
