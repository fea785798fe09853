import itertools
from importlib.resources import files

import pytest

from taifu.wire.forms import split
from taifu.wire.text import decode_text, encoding_warnings, single_spaced

ENCODINGS = ["cp932", "euc_jp", "utf-8", "utf-16", "utf-16-le", "utf-16-be", "iso2022_jp_ext"]
KANA = [chr(code) for code in range(ord("ｱ"), ord("ﾝ") + 1)]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(
    "words", ["ﾅﾊｼ", "ﾅｺﾞｼ", "ﾐｽ", "ﾏﾘｱﾅｼｮﾄｳ", "台風", "ありがとう", "第１４号"]
)
def test_a_few_characters_tell_their_encoding(words, encoding):
    text = f"00 0000 {words}\n"
    assert decode_text(text.encode(encoding)) == text
    assert encoding_warnings(decode_text(text.encode(encoding))) == ()


@pytest.mark.parametrize("encoding", ["cp932", "euc_jp", "utf-8"])
def test_every_place_name_alone_is_read_rightly(encoding):
    table = (files("taifu.products.tables") / "places.tsv").read_text(encoding="utf-8")
    names = [cell for cell in table.split() if "ｦ" <= cell[0] <= "ﾟ"]
    pairs = ["".join(pair) for pair in itertools.product(KANA, repeat=2)]
    # ﾂｱ in Shift_JIS and ± in UTF-8 are the same two bytes.
    misread = [name for name in names + pairs if decode_text(name.encode(encoding)) != name]
    assert misread == (["ﾂｱ"] if encoding == "cp932" else [])


def test_a_degree_sign_in_utf_8_is_not_kana():
    assert decode_text("21.5°N\u00a0135.2°E".encode()) == "21.5°N 135.2°E"


def test_converters_that_disagree_give_one_text():
    raw = "０２－０１号　１６日～１７日∥―￠￡￢".encode("cp932")
    assert decode_text(raw.decode("shift_jis").encode()) == decode_text(raw) == raw.decode("cp932")


@pytest.mark.parametrize("encoding", ["cp932", "euc_jp", "utf-8"])
@pytest.mark.parametrize("words", ["ﾆﾎﾝﾉﾐﾅﾐ", "台風は北へ進んでいます。"])
def test_an_undecodable_byte_is_warned_of_and_spoils_nothing_else(words, encoding):
    (bulletin,) = split(b"KFXC80 RJTD 150000\n" + words.encode(encoding) + b"\n1 \xff 2\n")
    assert decode_text(bulletin.body) == f"{words}\n1 \ufffd 2\n"
    assert encoding_warnings(decode_text(bulletin.body))[0].startswith(
        "Line 2 of the body has bytes"
    )


def test_decomposed_kana_are_composed():
    assert decode_text("台風か\u3099ハ\u309aラオへ".encode()) == "台風がパラオへ"


def test_a_terminals_colour_codes_are_dropped():
    assert decode_text(b"\x1b[01;31mTYPHOON\x1b[m\x1b[K WARNING.") == "TYPHOON WARNING."


@pytest.mark.parametrize(
    "text",
    ["", " A\n\nB\n", "A\n\n\nB", "A \nB", "A\tB", "台風　第１号", "A\x85B\u2028C", "A\xa0B"],
)
def test_single_spacing_treats_every_kind_of_white_space_alike(text):
    assert single_spaced(text) == " ".join(text.split())
