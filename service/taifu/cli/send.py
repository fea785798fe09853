"""``taifu send``."""

import asyncio
from pathlib import Path

from taifu.cli.common import Commands, Options, add_command


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "send", send)
    parser.add_argument(
        "--to",
        required=True,
        metavar="URL",
        help="tcp://HOST:PORT for a WMO socket, jma://HOST:PORT, mqtt://HOST:PORT/PREFIX, "
        "or a directory",
    )
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE")


def send(options: Options) -> int:
    """Feed files to a link, to test an installation."""
    from taifu import sending

    count = asyncio.run(sending.send(options.to, options.files))
    print(f"sent {count:,}")
    return 0
