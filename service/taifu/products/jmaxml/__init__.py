"""JMA's XML telegrams: safe parsing, and the parts that all products share."""

from taifu.products.jmaxml.title import read_title

__all__ = ["read_title"]
