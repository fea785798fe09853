"""Building blocks of the configuration."""

from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainValidator


class Section(BaseModel):
    """An unknown key is an error, and no error repeats a value, which may be a secret."""

    model_config = ConfigDict(extra="forbid", hide_input_in_errors=True, allow_inf_nan=False)


class HostPort(NamedTuple):
    host: str
    port: int

    @property
    def for_dialling(self) -> "HostPort":
        """Where this machine reaches what listens here."""
        return HostPort({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host), self.port)

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_address(value: object) -> HostPort:
    if isinstance(value, HostPort):
        return value
    host, _, port = str(value).rpartition(":")
    if not (host and port.isascii() and port.isdigit() and int(port) <= 65535):
        raise ValueError("expected HOST:PORT, such as 127.0.0.1:10001")
    return HostPort(host.strip("[]"), int(port))


def read_secret(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig").strip("\r\n")
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise ValueError(f"{path} is not UTF-8 text") from None


Address = Annotated[HostPort, PlainValidator(parse_address)]
ConfigPath = Annotated[Path, AfterValidator(Path.expanduser)]
"""A relative path starts at the working directory."""
Label = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,62}$")]
"""Safe in a metric label and an MQTT client id."""
