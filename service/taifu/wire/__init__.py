"""Bytes to bulletins: headings, envelopes, framers and file forms. No I/O and no clock."""
