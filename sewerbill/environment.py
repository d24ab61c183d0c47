"""Reads settings from environment variables. A bad value stops startup and says how to fix it."""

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

_MIN_KEY_LENGTH = 32
_TRUE_WORDS = ("1", "true", "yes", "on")
_FALSE_WORDS = ("0", "false", "no", "off")


def _read_env_text(name: str) -> str:
    return os.environ.get(name, "").strip()


def _read_env_list(name: str) -> list[str]:
    """Return the entries of a variable, which may be separated by commas or spaces."""
    return _read_env_text(name).replace(",", " ").split()


def read_env_boolean(name: str, default: bool) -> bool:
    text = _read_env_text(name).lower()
    if not text:
        return default
    if text in _TRUE_WORDS:
        return True
    if text in _FALSE_WORDS:
        return False
    raise ImproperlyConfigured(f'{name} is "{text}". Set it to 1 for on, or 0 for off.')


def read_env_whole_number(name: str, default: int) -> int:
    text = _read_env_text(name)
    if not text:
        return default
    if not re.fullmatch("[0-9]{1,9}", text):
        raise ImproperlyConfigured(f'{name} is "{text}". Set it to a whole number, like {default}.')
    return int(text)


def read_env_optional_positive_int(name: str) -> int | None:
    """Return a setting that is 1 or more, or None if it is not set."""
    text = _read_env_text(name)
    if not text:
        return None
    if not re.fullmatch("[1-9][0-9]{0,2}", text):
        raise ImproperlyConfigured(
            f'{name} is "{text}". Set it to a whole number from 1 to 999, or unset it.'
        )
    return int(text)


def read_allowed_hosts() -> list[str]:
    hosts = _read_env_list("ALLOWED_HOSTS")
    if not hosts:
        return ["localhost", "127.0.0.1", "[::1]"]

    for host in hosts:
        if not re.fullmatch(r"\*|[\w.-]+|\[[0-9a-fA-F:]+\]", host):
            raise ImproperlyConfigured(
                f'ALLOWED_HOSTS has "{host}". List only the names, with no https://, port or path: '
                "sewer.example.gov,www.example.gov"
            )
    return hosts


def read_site_url_prefix() -> str:
    """Return the URL path to serve under, such as "/sewer", or "" to serve at the root."""
    text = _read_env_text("SEWERBILL_PATH")
    if not text.strip("/"):
        return ""
    path = "/" + text.removeprefix("/").removesuffix("/")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)+", path, re.ASCII):
        raise ImproperlyConfigured(
            f'SEWERBILL_PATH is "{text}". Give only a path, such as /sewer, '
            "with no https://, host name or spaces."
        )
    return path


def read_env_ip_networks(name: str) -> list[IPv4Network | IPv6Network]:
    """Return the IP networks that a variable lists. A single address counts as a network."""
    try:
        return [ip_network(entry, strict=False) for entry in _read_env_list(name)]
    except ValueError:
        text = _read_env_text(name)
        raise ImproperlyConfigured(
            f'{name} is "{text}". List addresses or networks, like 127.0.0.1,10.0.0.0/24.'
        ) from None


def read_env_file_path(name: str, default: Path) -> Path:
    return Path(_read_env_text(name) or default).expanduser().absolute()


def prepare_data_folder(default: Path) -> Path:
    """Return the data folder, after creating it if needed and checking that it is writable."""
    folder = read_env_file_path("SEWERBILL_DATA", default)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise ImproperlyConfigured(
            f"The data folder {folder} cannot be written ({error.strerror}). "
            "Set SEWERBILL_DATA to a folder that this user may write."
        ) from None
    return folder


def read_secret_key(folder: Path) -> str:
    """Return SECRET_KEY, or else a key that is generated once and kept in the data folder."""
    key = _read_env_text("SECRET_KEY")
    if not key:
        key = _read_or_create_key_file(folder / "secret-key")
    if len(key) < _MIN_KEY_LENGTH:
        raise ImproperlyConfigured(
            f"SECRET_KEY is shorter than {_MIN_KEY_LENGTH} characters. Unset it to have one made, "
            'or make one with: python3 -c "import secrets; print(secrets.token_urlsafe(50))"'
        )
    return key


def _read_or_create_key_file(file: Path) -> str:
    if not file.exists():
        # The lock makes processes that start together share one key.
        with FileLock(file.with_suffix(".lock")):
            if not file.exists():
                new_file = file.with_suffix(".new")
                new_file.touch(mode=0o600)
                new_file.write_text(secrets.token_urlsafe(50))
                new_file.replace(file)
    return file.read_text().strip()


def read_database_config(folder: Path) -> dict[str, Any]:
    """Return Django's settings for DATABASE_URL, or else for a SQLite file in the data folder."""
    url = _read_env_text("DATABASE_URL")
    if url:
        config = _parse_database_url(url)
    else:
        config = {"ENGINE": "django.db.backends.sqlite3", "NAME": str(folder / "sewerbill.sqlite3")}

    if config["ENGINE"].endswith("sqlite3"):
        options: dict[str, Any] = {
            # With these options, readers never wait for a writer, and writers queue up instead of
            # failing.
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

    config["CONN_MAX_AGE"] = None
    config["OPTIONS"] = options | config.get("OPTIONS", {})
    return config


def _parse_database_url(url: str) -> dict[str, Any]:
    with suppress(ValueError, ImproperlyConfigured), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        config = dict(environ.Env.db_url_config(url))
        engine = config.get("ENGINE", "").removeprefix("django.db.backends.")
        if engine in ("sqlite3", "postgresql") and config.get("NAME") not in ("", ":memory:"):
            return config
    # The message does not quote the URL, since the URL may hold a password.
    raise ImproperlyConfigured(
        "DATABASE_URL cannot be read. Write it as postgres://USER:PASSWORD@HOST:5432/NAME or "
        "sqlite:////path/to/file, or unset it for SQLite in the data folder."
    )
