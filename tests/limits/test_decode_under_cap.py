"""``taifu decode`` at each limit, under the cap."""

import subprocess
import sys
from importlib.util import find_spec

import pytest

from tests.limits.capped import CAPPED, decode, needs_rlimit
from tests.limits.cases import COSTLY, LIMITS
from tests.support.text_bulletins import FXJP

pytestmark = needs_rlimit


@pytest.fixture
def decode_before_another(tmp_path, request):
    """Decode some bytes and then a sound file, whose event must come last."""
    if "BUFR" in request.node.name and not find_spec("pybufrkit"):
        pytest.skip("needs the extra bufr")
    first, following = tmp_path / "first", tmp_path / "following"
    following.write_text(FXJP)

    def run(data):
        first.write_bytes(data)
        (*events, last), complaints = decode(first, following)
        first.unlink()
        assert (last["type"], last["subject"]) == ("taifu.area-probability.v1", "2614")
        return [event["type"] for event in events], complaints

    return run


def test_the_cap_binds():
    done = subprocess.run([*CAPPED, sys.executable, "-c", "bytearray(2**28)"], capture_output=True)
    assert b"MemoryError" in done.stderr


@pytest.mark.parametrize("name", LIMITS)
def test_what_is_just_within_a_limit_is_decoded(name, decode_before_another):
    (kind,), complaints = decode_before_another(LIMITS[name].within())
    assert kind != "taifu.rejected.v1"
    assert not complaints


@pytest.mark.parametrize("name", LIMITS)
def test_what_is_past_a_limit_is_refused_with_that_limit(name, decode_before_another):
    kinds, complaints = decode_before_another(LIMITS[name].past())
    assert kinds in ([], ["taifu.rejected.v1"])
    assert f" {LIMITS[name].value:,}" in complaints


@pytest.mark.parametrize("name", COSTLY)
def test_what_is_made_to_be_costly_is_rejected(name, decode_before_another):
    kinds, _ = decode_before_another(COSTLY[name]())
    assert kinds == ["taifu.rejected.v1"]
