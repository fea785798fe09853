"""``taifu status``."""

import urllib.request

from taifu.cli.common import Commands, Options, add_command
from taifu.config import load_settings
from taifu.errors import SetupError


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "status", status, config=True)
    parser.add_argument("--health", action="store_true", help="only ask whether it is alive")


def status(options: Options) -> int:
    """Show how the running daemon is doing."""
    url = f"http://{load_settings(options.config).http.listen.for_dialling}/healthz"
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=5):
            print("ok")
    except OSError as error:
        raise SetupError(f"no daemon answers at {url}: {error}") from None
    return 0
