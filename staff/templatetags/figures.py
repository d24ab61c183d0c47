"""Amounts, dates and charts in the admin, as the resident's pages write them."""

from django import template
from django.utils.safestring import mark_safe

from calculator.charts import Chart
from calculator.templating import render
from rates.inputs.dates import long_date
from rates.wording.figures import dollars, signed_dollars

register = template.Library()

register.filter("split", lambda text: text.split(", "))
register.filter("dollars", dollars)
register.filter("signed_dollars", signed_dollars)
register.filter("long_date", long_date)


@register.simple_tag
def chart(drawn: Chart, described_by: str) -> str:
    return mark_safe(render("chart", {"chart": drawn, "described_by": described_by}))
