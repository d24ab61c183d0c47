"""A small replacement for Django's `gettext`, which holds the resident's language for a request.

It saves a fifth or more of a request's time, because a page calls `gettext` some 200 times.
Django itself stays in English, so the admin and its number formats never change.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from gettext import NullTranslations, translation

from django.conf import settings

_ENGLISH = NullTranslations()
_active_catalog: ContextVar[NullTranslations] = ContextVar("translations", default=_ENGLISH)


@cache
def _load_spanish_catalog() -> NullTranslations:
    return translation("messages", settings.TRANSLATIONS, ["es"])


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Use Spanish inside the block if the language is "es", and otherwise English."""
    catalog = _ENGLISH
    if language == "es":
        catalog = _load_spanish_catalog()

    token = _active_catalog.set(catalog)
    try:
        yield
    finally:
        _active_catalog.reset(token)


def get_language() -> str:
    if _active_catalog.get() is _ENGLISH:
        return "en"
    return "es"


def gettext(message: str) -> str:
    return _active_catalog.get().gettext(message)


def ngettext(singular: str, plural: str, count: int) -> str:
    return _active_catalog.get().ngettext(singular, plural, count)


def gettext_noop(message: str) -> str:
    """Mark a message for the catalog, to be translated later when it is used."""
    return message


def localized(holder: object, key: str) -> str:
    """Return the holder's `key` text, or its `key_es` if Spanish is active and staff wrote one."""
    spanish = getattr(holder, f"{key}_es")
    if spanish and get_language() == "es":
        return str(spanish)
    return str(getattr(holder, key))
