"""Sentences on how a volume is rounded.

Rounding to one unit has its own sentences, because "the nearest gallon" has no number in it.
"""

from collections.abc import Mapping

from rates.engine.exact import Fraction, Rounding
from rates.engine.units import Unit
from rates.translation import gettext as _
from rates.wording import figures


def describe_average_rounding_rule(step: Fraction, direction: Rounding, unit: Unit) -> str:
    sentences = {
        "half_up": _("The result is rounded to the nearest %(step)s."),
        "up": _("The result is rounded up to the next %(step)s."),
        "down": _("The result is rounded down to the last full %(step)s."),
    }
    if step == 1:
        sentences = {
            "half_up": _("The result is rounded to the nearest %(unit)s."),
            "up": _("The result is rounded up to the next %(unit)s."),
            "down": _("The result is rounded down to the last full %(unit)s."),
        }
    return sentences[direction] % _make_rounding_placeholders(step, unit)


def describe_billed_volume_rounding_rule(step: Fraction, direction: Rounding, unit: Unit) -> str:
    sentences = {
        "half_up": _("The volume billed is rounded to the nearest %(step)s."),
        "up": _("The volume billed is rounded up to the next %(step)s."),
        "down": _("The volume billed is rounded down to the last full %(step)s."),
    }
    if step == 1:
        sentences = {
            "half_up": _("The volume billed is rounded to the nearest %(unit)s."),
            "up": _("The volume billed is rounded up to the next %(unit)s."),
            "down": _("The volume billed is rounded down to the last full %(unit)s."),
        }
    return sentences[direction] % _make_rounding_placeholders(step, unit)


def describe_rounding(step: Fraction, direction: Rounding, unit: Unit) -> str:
    """Return a phrase such as "rounded to the nearest 10 gallons", to follow a number."""
    phrases = {
        # Translators: Each of these follows a number, as in "4,333, rounded to the nearest 10".
        "half_up": _("rounded to the nearest %(step)s"),
        "up": _("rounded up to the next %(step)s"),
        "down": _("rounded down to the last full %(step)s"),
    }
    if step == 1:
        phrases = {
            "half_up": _("rounded to the nearest %(unit)s"),
            "up": _("rounded up to the next %(unit)s"),
            "down": _("rounded down to the last full %(unit)s"),
        }
    return phrases[direction] % _make_rounding_placeholders(step, unit)


def _make_rounding_placeholders(step: Fraction, unit: Unit) -> Mapping[str, str]:
    return {"step": figures.exact_volume(step, unit), "unit": figures.unit_name(unit, 1)}
