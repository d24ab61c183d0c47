"""The Jinja setup for residents' pages. Jinja is several times faster than Django's templates."""

from functools import cache
from typing import Any

from django.conf import settings
from django.templatetags.static import static
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from calculator.charts import make_winter_chart
from rates.inputs.dates import long_date
from rates.translation import gettext, localized
from rates.wording.figures import dollars, signed_dollars


@cache
def _get_jinja_environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(settings.RESIDENT_TEMPLATES),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=StrictUndefined,
        auto_reload=settings.DEBUG,
    )
    environment.globals.update(_=gettext, static=cache(static), make_winter_chart=make_winter_chart)
    environment.filters.update(
        localized=localized, dollars=dollars, signed_dollars=signed_dollars, long_date=long_date
    )
    return environment


def render_jinja_template(name: str, context: dict[str, Any]) -> str:
    return _get_jinja_environment().get_template(f"{name}.jinja").render(context)
