"""Coverage-guided fuzzing of taifu's parsers: ``python -m fuzz --help``."""
