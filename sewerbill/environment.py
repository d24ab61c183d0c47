"""Settings read from the environment. A bad one stops start-up and says how to fix it."""

import os
import re
import secrets
import tempfile
import warnings
from contextlib import suppress
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured
from filelock import FileLock

_SHORTEST_KEY = 32


def _text(name: str) -> str:
    return os.environ.get(name, "").strip()


def _entries(name: str) -> list[str]:
    return _text(name).replace(",", " ").split()


def switch(name: str, default: bool) -> bool:
    text = _text(name).lower()
    if text not in ("", "1", "true", "yes", "on", "0", "false", "no", "off"):
        raise ImproperlyConfigured(f'{name} is "{text}". Set it to 1 for on, or 0 for off.')
    return text in ("1", "true", "yes", "on") if text else default


def count(name: str, default: int) -> int:
    text = _text(name)
    if text and not re.fullmatch("[0-9]{1,9}", text):
        raise ImproperlyConfigured(f'{name} is "{text}". Set it to a whole number, like {default}.')
    return int(text) if text else default


def optional_count(name: str) -> int | None:
    """Return a setting that is 1 or more, or None if it is not set."""
    text = _text(name)
    if not text:
        return None
    if not re.fullmatch("[1-9][0-9]{0,2}", text):
        raise ImproperlyConfigured(
            f'{name} is "{text}". Set it to a whole number from 1 to 999, or unset it.'
        )
    return int(text)


def allowed_hosts() -> list[str]:
    hosts = _entries("ALLOWED_HOSTS")
    for host in hosts:
        if not re.fullmatch(r"\*|[\w.-]+|\[[0-9a-fA-F:]+\]", host):
            raise ImproperlyConfigured(
                f'ALLOWED_HOSTS has "{host}". List names alone, with no https://, port or path: '
                "sewer.example.gov,www.example.gov"
            )
    return hosts or ["localhost", "127.0.0.1", "[::1]"]


def site_path() -> str:
    """Return the path to serve under, with a slash before it and none after, or "" for none."""
    text = _text("SEWERBILL_PATH")
    if not text.strip("/"):
        return ""
    path = "/" + text.removeprefix("/").removesuffix("/")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)+", path, re.ASCII):
        raise ImproperlyConfigured(
            f'SEWERBILL_PATH is "{text}". Give a path alone, such as /sewer, '
            "with no https://, host name or spaces."
        )
    return path


def networks(name: str) -> list[IPv4Network | IPv6Network]:
    try:
        return [ip_network(entry, strict=False) for entry in _entries(name)]
    except ValueError:
        raise ImproperlyConfigured(
            f'{name} is "{_text(name)}". List addresses or networks, like 127.0.0.1,10.0.0.0/24.'
        ) from None


def path(name: str, default: Path) -> Path:
    return Path(_text(name) or default).expanduser().absolute()


def data_folder(default: Path) -> Path:
    folder = path("SEWERBILL_DATA", default)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise ImproperlyConfigured(
            f"The data folder {folder} cannot be written ({error.strerror}). "
            "Set SEWERBILL_DATA to a folder that this user may write."
        ) from None
    return folder


def secret_key(folder: Path) -> str:
    key = _text("SECRET_KEY") or _stored_key(folder / "secret-key")
    if len(key) < _SHORTEST_KEY:
        raise ImproperlyConfigured(
            f"SECRET_KEY is shorter than {_SHORTEST_KEY} characters. Unset it to have one made, "
            'or make one with: python3 -c "import secrets; print(secrets.token_urlsafe(50))"'
        )
    return key


def _stored_key(file: Path) -> str:
    if not file.exists():
        # The lock makes processes that start together share one key.
        with FileLock(file.with_suffix(".lock")):
            if not file.exists():
                draft = file.with_suffix(".new")
                draft.touch(mode=0o600)
                draft.write_text(secrets.token_urlsafe(50))
                draft.replace(file)
    return file.read_text().strip()


def database(folder: Path) -> dict[str, Any]:
    url = _text("DATABASE_URL")
    config: dict[str, Any] = {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": str(folder / "sewerbill.sqlite3"),
    }
    if url:
        config = _parse_database_url(url)
    if config["ENGINE"].endswith("sqlite3"):
        options: dict[str, Any] = {
            # Readers never wait for a writer, and writers queue rather than fail.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; "
            "PRAGMA secure_delete=ON",
            "transaction_mode": "IMMEDIATE",
            "timeout": 20,
        }
    else:
        # Binding on the server keeps values out of the text that it logs for a failed statement.
        options = {"connect_timeout": 3, "server_side_binding": True}
        # A pooler in transaction mode would lose a cursor between one fetch and the next.
        config["DISABLE_SERVER_SIDE_CURSORS"] = True
    return config | {"CONN_MAX_AGE": None, "OPTIONS": options | config.get("OPTIONS", {})}


def _parse_database_url(url: str) -> dict[str, Any]:
    with suppress(ValueError, ImproperlyConfigured), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        config = dict(environ.Env.db_url_config(url))
        engine = config.get("ENGINE", "").removeprefix("django.db.backends.")
        if engine in ("sqlite3", "postgresql") and config.get("NAME") not in ("", ":memory:"):
            return config
    # The address is not repeated here, since it may hold a password.
    raise ImproperlyConfigured(
        "DATABASE_URL cannot be read. Write it as postgres://USER:PASSWORD@HOST:5432/NAME or "
        "sqlite:////path/to/file, or unset it for SQLite in the data folder."
    )
