import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from taifu.wire import forms
from taifu.wire.archives import MAX_MEMBERS, MAX_UNPACKED_BYTES
from taifu.wire.bulletin import MAX_KEPT_BYTES, Bulletin
from taifu.wire.forms import MAX_FILE_BYTES, MAX_NESTING, split, unpack_body
from taifu.wire.heading import parse_heading
from tests.support.binary_files import grib
from tests.wire.samples import TELEGRAM, WARNING, content_of, contents, tarred, zipped

DATA = WARNING.encode()


def faults(data):
    return [bulletin.fault for bulletin in split(data)]


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_members_give_their_base_names(pack):
    data = pack({"x/../a.txt": DATA, "x/._a.txt": b"\x00\x05", "b.bin.GZ": gzip.compress(grib())})
    assert [bulletin.file_name for bulletin in split(data, name="all")] == ["a.txt", "b.bin"]


@pytest.mark.parametrize("form", [tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_each_tar_format_gives_its_long_names_and_only_its_files(form):
    name = "台風" * (10 if form == tarfile.USTAR_FORMAT else 40)
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=form, pax_headers={"a": "b"}) as archive:
        for path, kind in [
            ("d" * 90 + "/" + name, tarfile.REGTYPE),
            (name, tarfile.DIRTYPE),
            (name, tarfile.SYMTYPE),
            ("last", tarfile.REGTYPE),
        ]:
            entry = tarfile.TarInfo(path)
            entry.type, entry.linkname = kind, name * (kind == tarfile.SYMTYPE)
            entry.size = len(DATA) * entry.isfile()
            archive.addfile(entry, io.BytesIO(DATA))
    assert [bulletin.file_name for bulletin in split(buffer.getvalue())] == [name, "last"]
    assert contents(buffer.getvalue()) == [content_of(WARNING)] * 2


def test_a_tar_header_with_a_wrong_checksum_ends_the_archive():
    data = bytearray(tarred({"a": DATA, "b": DATA}))
    data[1024] ^= 1
    *_, fault = faults(bytes(data))
    assert fault.startswith("The tar archive is cut short or damaged")


def test_a_file_cut_short_gives_its_whole_bulletins_and_then_a_fault():
    data = gzip.compress(DATA * 3, compresslevel=0)[:-100]
    assert contents(data)[:-1] == [content_of(WARNING)] * 2
    *_, last = split(data, name="a.gz")
    assert (last.body, last.file_name) == (data, "a.gz")
    assert "cut short" in last.fault


def test_nothing_is_trusted_from_data_whose_checksum_fails():
    data = gzip.compress(DATA * 300, compresslevel=0).replace(b"21.5N", b"31.5N", 1)
    (fault,) = faults(data)
    assert "damaged" in fault


def test_a_damaged_member_does_not_stop_the_next():
    data = zipped({"a": DATA, "b": DATA}, zipfile.ZIP_STORED).replace(b"21.5N", b"31.5N", 1)
    assert faults(data) == ["It is damaged in its zip archive.", None]


def test_a_tar_cut_short_keeps_its_earlier_members():
    data = tarred({"a": DATA, "b": DATA})[:1600]
    assert faults(data) == [None, "The tar archive is cut short or damaged after byte 1,600."]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (zipped({"a": DATA})[:-30], "zip archive is cut short"),
        (zipped({}), "holds no file"),
        (zipped({"a": DATA}, zipfile.ZIP_BZIP2), "other than deflate"),
        (lzma.compress(DATA), "packed with xz"),
        (gzip.compress(DATA) + b"more", "Other bytes follow"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_opened_names_the_cause(data, cause):
    assert cause in faults(data)[-1]


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress])
def test_unpacking_stops_at_its_limit(compress):
    megabyte = compress(bytes(2**20))
    assert f"{MAX_UNPACKED_BYTES:,}" in faults(megabyte * 1000)[-1]


def test_the_limit_holds_for_all_members_together():
    half = bytes(MAX_UNPACKED_BYTES // 2 + 1)
    assert f"{MAX_UNPACKED_BYTES:,}" in faults(zipped({"a": half, "b": half}))[-1]


def test_nesting_is_bounded():
    data = DATA
    for _ in range(MAX_NESTING):
        data = gzip.compress(data)
    assert faults(data) == [None]
    assert "nested" in faults(gzip.compress(data))[0]


def test_members_are_bounded():
    data = zipped(dict.fromkeys(map(str, range(MAX_MEMBERS + 1)), b""), zipfile.ZIP_STORED)
    assert faults(data) == [f"It holds more than the limit of {MAX_MEMBERS:,} files."]


def test_bulletins_are_bounded(monkeypatch):
    monkeypatch.setattr(forms, "MAX_BULLETINS", 2)
    assert faults(DATA * 2) == [None, None]
    assert faults(DATA * 9)[2:] == ["The file holds more than the limit of 2 bulletins."]


def test_a_file_over_the_limit_is_refused_and_its_start_kept():
    (bulletin,) = split(bytes(MAX_FILE_BYTES + 1))
    assert "larger than the limit" in bulletin.fault
    assert len(bulletin.body) == MAX_KEPT_BYTES


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.xml": data})])
def test_an_unpacked_body_keeps_what_the_link_knew(pack):
    heading = parse_heading("VPTW60 RJTD 150000")
    packed = Bulletin(b"\n" + pack(TELEGRAM.encode()), heading, drill=True, warnings=("Odd.",))
    (bulletin,) = unpack_body(packed)
    assert bulletin.body == TELEGRAM.strip().encode()
    assert (bulletin.heading, bulletin.drill, bulletin.warnings) == (heading, True, ("Odd.",))


def test_a_plain_body_is_left_alone():
    assert list(unpack_body(Bulletin(DATA))) == [Bulletin(DATA)]
