"""How to reach an MQTT broker, and the files that TLS needs."""

import ssl
from dataclasses import dataclass, field
from typing import Annotated, Literal, Self
from urllib.parse import unquote, urlsplit

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    SecretStr,
    model_validator,
)

from taifu.config.base import ConfigPath, HostPort, Section, read_secret

_DEFAULT_PORTS = {"mqtt": 1883, "mqtts": 8883, "ws": 80, "wss": 443}
BROKER_SCHEMES = tuple(_DEFAULT_PORTS)


class TlsFiles(Section):
    ca_file: ConfigPath | None = None
    """Whom to trust. A client falls back on the system's list; a server then asks for no proof."""
    cert_file: ConfigPath | None = None
    key_file: ConfigPath | None = None
    """May be left out if ``cert_file`` holds the key too."""

    @model_validator(mode="after")
    def _check_files(self) -> Self:
        if self.key_file and not self.cert_file:
            raise ValueError("key_file needs cert_file")
        self._load(ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
        return self

    def client_context(self) -> ssl.SSLContext:
        """Reads the files anew, so that a renewed certificate is used. Raises `ValueError`."""
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        if self.ca_file is None:
            context.load_default_certs()
        return self._load(context)

    def server_context(self) -> ssl.SSLContext:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        if self.ca_file:
            context.verify_mode = ssl.CERT_REQUIRED
        return self._load(context)

    def _load(self, context: ssl.SSLContext) -> ssl.SSLContext:
        what = f"ca_file {self.ca_file}"
        try:
            if self.ca_file:
                context.load_verify_locations(self.ca_file)
            if self.cert_file:
                what = f"cert_file {self.cert_file} with the key in {self.key_file or 'it'}"
                # Without a password, OpenSSL would ask the terminal for one.
                context.load_cert_chain(self.cert_file, self.key_file, password="")
        except ssl.SSLError:
            raise ValueError(f"cannot load {what}: expected matching, unencrypted PEM") from None
        except OSError as error:
            raise ValueError(f"cannot load {what}: {error.strerror}") from None
        return context


@dataclass(frozen=True, slots=True)
class Broker:
    """One broker's address. Its ``str`` and ``repr`` hold no secret."""

    scheme: str
    host: str
    port: int
    path: str = ""
    query: str = field(default="", repr=False)
    username: str | None = field(default=None, repr=False)
    password: str | None = field(default=None, repr=False)

    @property
    def uses_tls(self) -> bool:
        return self.scheme in ("mqtts", "wss")

    @property
    def uses_websocket(self) -> bool:
        return self.scheme in ("ws", "wss")

    def __str__(self) -> str:
        return f"{self.scheme}://{HostPort(self.host, self.port)}{self.path}"


def parse_broker(value: object) -> Broker:
    if isinstance(value, Broker):
        return value
    expected = "expected mqtt://HOST[:PORT], or the same with mqtts, ws or wss"
    try:
        url = urlsplit(str(value))
        port = url.port or _DEFAULT_PORTS[url.scheme]
    except (ValueError, KeyError):
        # urllib's own message would quote a part of the URL.
        raise ValueError(expected) from None
    if not url.hostname:
        raise ValueError(expected)
    if "@" in url.path + url.query + url.fragment:
        raise ValueError("a /, ? or # in a URL's password must be percent-encoded")
    return Broker(
        url.scheme,
        url.hostname,
        port,
        url.path if url.path != "/" else "",
        url.query,
        unquote(url.username) if url.username else None,
        unquote(url.password) if url.password else None,
    )


def as_list(value: object) -> object:
    return [value] if isinstance(value, str | Broker) else value


BrokerUrls = Annotated[
    list[Annotated[Broker, PlainValidator(parse_broker), PlainSerializer(str)]],
    Field(min_length=1),
    BeforeValidator(as_list),
]


class MqttConnection(Section):
    url: BrokerUrls | None = None
    """One URL, or several to fail over between."""
    protocol: Literal["3.1.1", "5"] | None = None
    """If left out, 5 and then 3.1.1."""
    username: str | None = None
    password: SecretStr | None = None
    password_file: ConfigPath | None = None
    tls: TlsFiles | None = None
    keepalive_s: int = Field(default=30, ge=1, le=65535)

    @model_validator(mode="before")
    @classmethod
    def _accept_numbers(cls, values: object) -> object:
        """``protocol = 5`` and a password of digits are natural in TOML and in a variable."""
        if not isinstance(values, dict):
            return values
        textual = ("protocol", "username", "password")
        return values | {key: str(values[key]) for key in textual if type(values.get(key)) is int}

    @model_validator(mode="after")
    def _check_connection(self) -> Self:
        if self.password is not None and self.password_file is not None:
            raise ValueError("give password or password_file, not both")
        for broker in self.brokers:
            if self.tls and not broker.uses_tls:
                raise ValueError(f"tls is set, but {broker} is not mqtts:// or wss://")
            if broker.path and not broker.uses_websocket:
                raise ValueError("only a ws:// or wss:// URL may have a path")
            username, password = self.credentials(broker)
            if password is not None and username is None:
                raise ValueError("a password needs a username")
        return self

    @property
    def brokers(self) -> list[Broker]:
        return list(self.url or ())

    def credentials(self, broker: Broker) -> tuple[str | None, str | None]:
        """User and password; the URL's own come first. Raises `ValueError`."""
        password = broker.password
        if password is None and self.password is not None:
            password = self.password.get_secret_value()
        if password is None and self.password_file is not None:
            password = read_secret(self.password_file)
        return broker.username or self.username, password
