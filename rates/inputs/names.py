"""The estimate's parameters, and the limits on what is typed in them."""

from collections.abc import Mapping

from rates.engine.units import MONTHS

Parameters = Mapping[str, str]

# These choose the case; the figures are then read as that case needs.
CHOICES = ("customer", "account", "date", "entry", "unit", "projection")
WINTER_FIGURES = (
    *(f"{name}_{month}" for month in MONTHS for name in ("use", "days")),
    *(f"{name}_{month}" for month in ("start", *MONTHS) for name in ("read", "date")),
    "average",
)
FIGURES = (*WINTER_FIGURES, "use", "days", "credit", "units")
QUESTIONS = ("billed", "last_average")
PRESENTATION = ("lang", "embed")
PARAMETERS = (*CHOICES, *FIGURES, *QUESTIONS, *PRESENTATION)

LONGEST_FIELD = 40
MOST_DAYS = 400
MOST_LIVING_UNITS = 10_000
FIRST_YEAR, LAST_YEAR = 1900, 2200
