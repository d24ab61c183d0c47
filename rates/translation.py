"""The resident's language, for the length of a request.

This saves a fifth or more of a request over Django's `gettext`: a page calls it some 200 times.
With Django left in English, the admin and its number formats never change either.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from gettext import NullTranslations, translation

from django.conf import settings

_ENGLISH = NullTranslations()
_active: ContextVar[NullTranslations] = ContextVar("translations", default=_ENGLISH)


@cache
def _spanish() -> NullTranslations:
    return translation("messages", settings.TRANSLATIONS, ["es"])


@contextmanager
def speaking(language: str) -> Iterator[None]:
    token = _active.set(_spanish() if language == "es" else _ENGLISH)
    try:
        yield
    finally:
        _active.reset(token)


def get_language() -> str:
    return "en" if _active.get() is _ENGLISH else "es"


def gettext(message: str) -> str:
    return _active.get().gettext(message)


def ngettext(singular: str, plural: str, count: int) -> str:
    return _active.get().ngettext(singular, plural, count)


def gettext_noop(message: str) -> str:
    """Marks a message that is translated later, when it is used."""
    return message


def localized(holder: object, key: str) -> str:
    """Text that staff wrote, in Spanish where that is active and they gave it."""
    spanish = getattr(holder, f"{key}_es")
    return str(spanish if spanish and get_language() == "es" else getattr(holder, key))
