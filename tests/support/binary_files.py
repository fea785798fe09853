"""GRIB2, BUFR and PNG files, written from their specifications without any code of taifu's."""

import random
import struct
import zlib

THREE_HOURLY = [(start, 3) for start in range(0, 120, 3)]
CUMULATIVE = [(0, length) for length in (24, 48, 72, 96, 120)]
ROWS, COLUMNS = 76, 61


def section(number, length, entries, tail=b""):
    """Entries map (first octet, last octet) to a value. Octets not named are missing: all ones."""
    octets = bytearray(b"\xff" * length) + tail
    for place, value in {(1, 4): len(octets), 5: number, **entries}.items():
        first, last = place if isinstance(place, tuple) else (place, place)
        width = last - first + 1
        if isinstance(value, int):
            sign = 1 << (8 * width - 1) if value < 0 else 0
            value = (abs(value) | sign).to_bytes(width)
        octets[first - 1 : last] = value
    return bytes(octets)


def pack_bits(fields):
    """From (value, width) pairs."""
    bits = "".join(f"{value:0{width}b}" for value, width in fields if width)
    bits += "0" * (-len(bits) % 8)
    return int(bits or "0", 2).to_bytes(len(bits) // 8)


def grib(periods=CUMULATIVE, values=None, *, changes=None, bitmap=None):
    """Notice 493, annex 4-1. ``values(index)`` gives a field in scanning order.

    ``changes`` maps a section's number to the entries that differ from the notice.
    """
    changes = {number: {} for number in range(1, 8)} | (changes or {})
    bits = changes[5].get(20, 8)
    # fmt: off
    sections = [
        section(1, 21, {(6, 7): 34, (8, 9): 0, 10: 3, 11: 1, 12: 1, (13, 14): 2017, 15: 11, 16: 7,
                        17: 0, 18: 0, 19: 0, 20: 0, 21: 1} | changes[1]),
        section(3, 72, {6: 0, (7, 10): 4636, 11: 0, 12: 0, (13, 14): 0, 15: 4, 21: 1,
                        (22, 25): 63781370, 26: 1, (27, 30): 63567523, (31, 34): 61, (35, 38): 76,
                        (39, 42): 0, (47, 50): 20_000_000, (51, 54): 120_000_000, 55: 48,
                        (56, 59): 50_000_000, (60, 63): 150_000_000, (64, 67): 500_000,
                        (68, 71): 400_000, 72: 64} | changes[3]),
    ]
    for index, (start, length) in enumerate(periods):
        field = values(index) if values else [0] * 4636
        data = bytes(field) if bits == 8 else pack_bits((value, bits) for value in field)
        mask = pack_bits((bit, 1) for bit in bitmap) if bitmap and not index else b""
        sections += [
            section(4, 38, {(6, 7): 0, (8, 9): 50030, 10: 11, 11: 192, 12: 2, 13: 170,
                            (15, 16): 1718, 17: 1, (18, 21): start, 22: 1, (23, 26): length,
                            27: 1} | changes[4]),
            section(5, 21, {(6, 9): len(field), (10, 11): 0, (12, 15): 0, (16, 17): 0,
                            (18, 19): 0, 20: 8, 21: 1} | changes[5]),
            section(6, 6, {6: 0 if mask else 254 if bitmap else 255} | changes[6], mask),
            section(7, 5, {}, data),
        ]
    # fmt: on
    body = b"".join(sections) + b"7777"
    return b"GRIB\xff\xff\x00\x02" + (16 + len(body)).to_bytes(8) + body


def png_chunk(name, content=b""):
    return len(content).to_bytes(4) + name + content + zlib.crc32(name + content).to_bytes(4)


def png(width=5, height=7, *, extra=b"", pixels=True):
    header = png_chunk(b"IHDR", struct.pack(">II5B", width, height, 8, 0, 0, 0, 0))
    data = png_chunk(b"IDAT", zlib.compress(bytes(min((width + 1) * height, 10**6))))
    return b"\x89PNG\r\n\x1a\n" + header + extra + (data if pixels else b"") + png_chunk(b"IEND")


def bufr(descriptors, fields, *, subsets=1, update=0):
    """Edition 4, uncompressed, master table 13."""
    identification = struct.pack(
        ">BHH7BH5B", 0, 34, 0, update, 0, 12, 255, 255, 13, 0, 2026, 9, 15, 0, 0, 0
    )
    packed = pack_bits(
        pair for d in descriptors for pair in ((d // 10**5, 2), (d // 1000 % 100, 6), (d % 1000, 8))
    )
    contents = (identification, b"\x00" + subsets.to_bytes(2) + b"\x80" + packed)
    contents += (b"\x00" + pack_bits(fields),)
    body = b"".join((3 + len(content)).to_bytes(3) + content for content in contents) + b"7777"
    return b"BUFR" + (8 + len(body)).to_bytes(3) + b"\x04" + body


def damaged_copies(data, count, *, within=None):
    """Seeded cuts, changed bytes, insertions and deletions in the first ``within`` bytes."""
    chance = random.Random(len(data))
    for _ in range(count):
        copy = bytearray(data)
        for _ in range(chance.choice((1, 1, 2, 5))):
            place = chance.randrange(min(within or len(copy), len(copy)) or 1)
            action = chance.random()
            if action < 0.1:
                del copy[chance.randrange(len(copy) + 1) :]
            elif action < 0.2:
                copy[place : place + chance.randrange(4)] = chance.randbytes(chance.randrange(4))
            else:
                copy[place : place + 1] = [chance.choice((0, 1, 128, 255, chance.randrange(256)))]
        yield bytes(copy)
