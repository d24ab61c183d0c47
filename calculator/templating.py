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


class _TranslatedAhead(Extension):
    """Fixed words are translated as a template is compiled, not each time it is drawn."""

    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        return re.sub(r'{{ _\("([^"]*)"\) }}', lambda call: escape(gettext(call[1])), source)


@cache
def _environment(language: str) -> Environment:
    """One for each language, since each holds its own compiled templates."""
    environment = Environment(
        extensions=[_TranslatedAhead],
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
