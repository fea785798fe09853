"""Imports point toward the model."""

import ast

import pytest

from tests.support.reference import ROOT

PACKAGE = ROOT / "service" / "taifu"
MAY_IMPORT = {
    "model": set(),
    "wire": {"model"},
    "products": {"model", "wire"},
    "watch": {"model"},
    "store": {"model", "wire", "products", "watch", "errors"},
}
PURE = ("model", "wire", "products", "watch")
IMPURE_MODULES = {"asyncio", "socket", "sqlite3", "time", "subprocess", "aiohttp", "structlog"}
OUTERMOST = {"daemon": {"cli", "demo", "checking"}, "cli": {"__main__"}}


def nodes(layer):
    files = [*PACKAGE.glob(f"{layer}/**/*.py"), *PACKAGE.glob(f"{layer}.py")]
    assert files
    return [node for file in files for node in ast.walk(ast.parse(file.read_text()))]


def imports(layer):
    for node in nodes(layer):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def layers_used_by(layer):
    return {name.split(".")[1] for name in imports(layer) if name.startswith("taifu.")} - {layer}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_an_inner_layer_imports_only_those_within_it(layer):
    assert layers_used_by(layer) <= MAY_IMPORT[layer]


@pytest.mark.parametrize("layer", OUTERMOST)
def test_nothing_reaches_out_to_the_daemon_or_the_commands(layer):
    parts = {path.stem for path in PACKAGE.iterdir() if path.stem not in ("py", "__pycache__")}
    assert {part for part in parts if layer in layers_used_by(part)} <= OUTERMOST[layer]


@pytest.mark.parametrize("layer", PURE)
def test_the_pure_layers_have_no_io_and_no_clock(layer):
    assert not {name.split(".")[0] for name in imports(layer)} & IMPURE_MODULES
    calls = [node.func for node in nodes(layer) if isinstance(node, ast.Call)]
    assert not {getattr(call, "attr", None) for call in calls} & {"now", "utcnow", "today"}
