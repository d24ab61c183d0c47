"""The resident's pages are Jinja, which is several times faster than Django's templates."""

import re
from functools import cache
from html import escape
from typing import Any

from django.conf import settings
from django.templatetags.static import static
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from jinja2.ext import Extension

from calculator.language import localized
from calculator.wording.figures import dollars, signed_dollars
from rates.inputs.dates import long_date
from rates.translation import get_language, gettext

_INCLUDE = re.compile(r'{% include "([\w.]+)" %}')
_FIXED_WORDS = re.compile(r'{{ _\("([^"]*)"\) }}')


class _AheadOfTime(Extension):
    """Inlines includes and translates fixed words once, as a template is compiled."""

    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        if not settings.DEBUG:  # there, edits are reloaded and errors name their own file and line
            source = _INCLUDE.sub(lambda tag: self._included(tag[1]), source)
        return _FIXED_WORDS.sub(lambda call: escape(gettext(call[1])), source)

    def _included(self, name: str) -> str:
        source = (settings.RESIDENT_TEMPLATES / name).read_text("utf-8")
        return self.preprocess(source.removesuffix("\n"), name)


@cache
def _environment(language: str) -> Environment:
    """One for each language, since each holds its own compiled templates."""
    environment = Environment(
        extensions=[_AheadOfTime],
        loader=FileSystemLoader(settings.RESIDENT_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        auto_reload=settings.DEBUG,
    )
    environment.globals.update(_=gettext, static=cache(static))
    environment.filters.update(
        localized=localized, dollars=dollars, signed_dollars=signed_dollars, long_date=long_date
    )
    return environment


def render(name: str, context: dict[str, Any]) -> str:
    return _environment(get_language()).get_template(f"{name}.jinja").render(context)
