from django import template

from calculator.charts import Bar
from calculator.form import Field, Radios
from calculator.language import localized
from calculator.wording.figures import dollars, signed_dollars
from rates.inputs.dates import long_date

register = template.Library()

register.filter("localized", localized)
register.filter("dollars", dollars)
register.filter("long_date", long_date)
register.filter("signed_dollars", signed_dollars)


@register.inclusion_tag("calculator/field.html")
def field(field: Field) -> dict[str, object]:
    return {"field": field}


@register.inclusion_tag("calculator/radios.html")
def radios(radios: Radios) -> dict[str, object]:
    return {"radios": radios}


@register.inclusion_tag("calculator/chart.html")
def chart(bars: list[Bar], described_by: str) -> dict[str, object]:
    return {"bars": bars, "described_by": described_by}
