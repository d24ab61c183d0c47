"""The kinds of value that describe a utility, as against those that make its bills."""

import re
from datetime import date
from decimal import Decimal
from typing import Annotated
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, PlainValidator, StringConstraints

from rates.engine.fields import Marked, Prose, Slug, refusal
from rates.inputs.names import FIRST_YEAR, LAST_YEAR, LONGEST_FIELD, PARAMETERS, is_parameter

RESERVED_SLUGS = ("admin", "api", "healthz", "readyz", "static")

# The accent is written on the page's tint and written on in white; the tint is the harder case.
_PAGE_TINT = "#f3f5f7"
_LEAST_CONTRAST = Decimal("4.5")

_HOST = r"[a-z0-9]([a-z0-9-]*[a-z0-9])?(\.[a-z0-9]([a-z0-9-]*[a-z0-9])?)*"


def _free_slug(slug: str) -> str:
    if slug in RESERVED_SLUGS:
        raise refusal(f'"{slug}" is reserved for the site\'s own pages. Choose another.')
    return slug


def _day(value: object) -> date:
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value.strip()):
        try:
            value = date.fromisoformat(value.strip())
        except ValueError:
            raise refusal(f"The calendar has no {value}.") from None
    if not isinstance(value, date):
        raise refusal('Must be a date written year first, such as "2023-04-01".')
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise refusal(f"The year must be from {FIRST_YEAR} to {LAST_YEAR}.")
    return value


def _time_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise refusal(f'Unknown time zone "{name}". Use a name such as America/Chicago.') from None
    return name


def _web_address(address: str) -> str:
    if re.match(r"[\w-]+(\.[\w-]+)+(/|$)", address):
        address = f"https://{address}"
    try:
        parts = urlsplit(address)
        plain = parts.scheme in ("http", "https") and parts.hostname and not parts.username
    except ValueError:
        plain = False
    if address and (not plain or re.search(r"[\s\x00-\x1f<>\"\\]", address)):
        raise refusal("Must be a plain web address that starts with https:// or http://.")
    return address


def _email(address: str) -> str:
    if address and not re.fullmatch(rf"[\w.+'-]+@(?=.*\.){_HOST}", address.lower()):
        raise refusal("Must be one email address, such as billing@example.gov.")
    return address


def _origin(text: str) -> str:
    origin = text.lower().removesuffix("/")
    if not re.fullmatch(rf"https?://{_HOST}(:[0-9]{{1,5}})?", origin):
        raise refusal(f'"{text}" must be a site alone, with no path: https://www.example.gov.')
    return origin


def _luminance(colour: str) -> Decimal:
    """WCAG 2's relative luminance."""
    luminance = Decimal(0)
    for byte, weight in zip(bytes.fromhex(colour[1:]), ("0.2126", "0.7152", "0.0722"), strict=True):
        level = Decimal(byte) / 255
        curved = ((level + Decimal("0.055")) / Decimal("1.055")) ** Decimal("2.4")
        linear = level / Decimal("12.92") if level <= Decimal("0.04045") else curved
        luminance += linear * Decimal(weight)
    return luminance


def _accent(colour: str) -> str:
    if not colour:
        return colour
    if not re.fullmatch(r"#[0-9a-fA-F]{6}", colour):
        raise refusal("Must be # and six hexadecimal digits, such as #1a4480.")
    flare = Decimal("0.05")
    contrast = (_luminance(_PAGE_TINT) + flare) / (_luminance(colour) + flare)
    if contrast < _LEAST_CONTRAST:
        raise refusal(
            f"Too light to read: its contrast with the page is {contrast:.2f} to 1, "
            f"and {_LEAST_CONTRAST} to 1 is needed. Choose a darker shade."
        )
    return colour.lower()


def _paragraphs(value: object) -> object:
    if isinstance(value, list) and all(isinstance(paragraph, str) for paragraph in value):
        return "\n\n".join(value)
    return value


def _inputs(value: object) -> dict[str, str]:
    if not isinstance(value, dict):
        raise refusal('Must be an object of parameters, such as {"use_dec": "3000"}.')
    for name, typed in value.items():
        if not is_parameter(name):
            raise refusal(f'Unknown key "{name}": it is not one of the estimate\'s parameters.')
        is_plain = type(typed) in (str, int, Decimal) and str(typed).isprintable()
        if not is_plain or len(str(typed)) > LONGEST_FIELD + 10:
            raise refusal(f'"{name}" must be a number, or a short line of text.')
    in_order = (*PARAMETERS, *sorted(value))
    return {name: str(value[name]).strip() for name in in_order if name in value}


UtilitySlug = Annotated[Slug, AfterValidator(_free_slug)]
Day = Annotated[date, BeforeValidator(_day), Marked("date")]
TimeZone = Annotated[str, StringConstraints(max_length=60), AfterValidator(_time_zone)]
WebAddress = Annotated[str, StringConstraints(max_length=490), AfterValidator(_web_address)]
Email = Annotated[str, StringConstraints(max_length=200), AfterValidator(_email)]
Origin = Annotated[str, StringConstraints(max_length=200), AfterValidator(_origin)]
Accent = Annotated[str, AfterValidator(_accent)]
Paragraphs = Annotated[Prose, BeforeValidator(_paragraphs, json_schema_input_type=str | list[str])]
Inputs = Annotated[
    dict[str, str], PlainValidator(_inputs, json_schema_input_type=dict[str, str | Decimal])
]
