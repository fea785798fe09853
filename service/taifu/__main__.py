"""``python -m taifu``."""

from taifu.cli import main

raise SystemExit(main())
