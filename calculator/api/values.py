"""The JSON form of an amount, a volume or a date that may be missing."""

from datetime import date

from rates.engine.exact import Fraction, money_text, volume_text


def serialize_money(amount: Fraction | None) -> str | None:
    if amount is None:
        return None
    return money_text(amount)


def serialize_volume(volume: Fraction | None) -> str | None:
    if volume is None:
        return None
    return volume_text(volume)


def serialize_date(day: date | None) -> str | None:
    if day is None:
        return None
    return day.isoformat()
