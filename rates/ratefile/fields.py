"""Field types for a utility's details, such as dates, links and colors.

The field types that go into a bill's calculation are in `rates.engine.fields`.
"""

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

# The accent color is used for text on the page's background, and as a background for white text.
# Only the first use is checked, because it has the lower contrast.
_PAGE_BACKGROUND = "#f3f5f7"
_MIN_CONTRAST = Decimal("4.5")
# WCAG 2 defines these weights for red, green and blue, and this offset for a contrast ratio.
_LUMINANCE_WEIGHTS = (Decimal("0.2126"), Decimal("0.7152"), Decimal("0.0722"))
_CONTRAST_OFFSET = Decimal("0.05")

_MAX_EXAMPLE_INPUT_LENGTH = LONGEST_FIELD + 10

_HOST_PATTERN = r"[a-z0-9]([a-z0-9-]*[a-z0-9])?(\.[a-z0-9]([a-z0-9-]*[a-z0-9])?)*"


def _check_slug_is_not_reserved(slug: str) -> str:
    if slug in RESERVED_SLUGS:
        raise refusal(f'"{slug}" is reserved for the site\'s own pages. Choose another.')
    return slug


def _parse_date(value: object) -> date:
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


def _check_time_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise refusal(f'Unknown time zone "{name}". Use a name such as America/Chicago.') from None
    return name


def _clean_web_address(address: str) -> str:
    """Validate an optional web address, adding https:// if it starts with a bare host name."""
    if not address:
        return address
    if re.match(r"[\w-]+(\.[\w-]+)+(/|$)", address):
        address = f"https://{address}"

    has_unsafe_character = re.search(r"[\s\x00-\x1f<>\"\\]", address)
    if has_unsafe_character or not _is_http_url_without_username(address):
        raise refusal("Must be a plain web address that starts with https:// or http://.")
    return address


def _is_http_url_without_username(address: str) -> bool:
    try:
        parts = urlsplit(address)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and not parts.username
    except ValueError:
        return False


def _check_email(address: str) -> str:
    if address and not re.fullmatch(rf"[\w.+'-]+@(?=.*\.){_HOST_PATTERN}", address.lower()):
        raise refusal("Must be one email address, such as billing@example.gov.")
    return address


def _clean_embed_origin_url(text: str) -> str:
    origin = text.lower().removesuffix("/")
    if not re.fullmatch(rf"https?://{_HOST_PATTERN}(:[0-9]{{1,5}})?", origin):
        raise refusal(f'"{text}" must be only a site, with no path: https://www.example.gov.')
    return origin


def _calculate_luminance(color: str) -> Decimal:
    """Return the relative luminance of a "#rrggbb" color, by the formula in WCAG 2."""
    luminance = Decimal(0)
    channels = bytes.fromhex(color.removeprefix("#"))
    for channel, weight in zip(channels, _LUMINANCE_WEIGHTS, strict=True):
        level = Decimal(channel) / 255
        if level <= Decimal("0.04045"):
            linear = level / Decimal("12.92")
        else:
            linear = ((level + Decimal("0.055")) / Decimal("1.055")) ** Decimal("2.4")
        luminance += linear * weight
    return luminance


def _clean_accent_color(color: str) -> str:
    """Return an optional color in lowercase, after checking that it is dark enough to read."""
    if not color:
        return color
    if not re.fullmatch(r"#[0-9a-fA-F]{6}", color):
        raise refusal("Must be # and six hexadecimal digits, such as #1a4480.")

    page_luminance = _calculate_luminance(_PAGE_BACKGROUND)
    accent_luminance = _calculate_luminance(color)
    contrast = (page_luminance + _CONTRAST_OFFSET) / (accent_luminance + _CONTRAST_OFFSET)
    if contrast < _MIN_CONTRAST:
        raise refusal(
            f"Too light to read: its contrast with the page is {contrast:.2f} to 1, "
            f"and {_MIN_CONTRAST} to 1 is needed. Choose a darker shade."
        )
    return color.lower()


def _join_paragraphs(value: object) -> object:
    if isinstance(value, list) and all(isinstance(paragraph, str) for paragraph in value):
        return "\n\n".join(value)
    return value


def _clean_example_inputs(value: object) -> dict[str, str]:
    """Validate an example's parameters, and return them as text in a standard order."""
    if not isinstance(value, dict):
        raise refusal('Must be an object of parameters, such as {"use_dec": "3000"}.')
    for name, typed in value.items():
        if not is_parameter(name):
            raise refusal(f'Unknown key "{name}": it is not one of the estimate\'s parameters.')
        is_plain = type(typed) in (str, int, Decimal) and str(typed).isprintable()
        if not is_plain or len(str(typed)) > _MAX_EXAMPLE_INPUT_LENGTH:
            raise refusal(f'"{name}" must be a number, or a short line of text.')

    inputs = {}
    for name in (*PARAMETERS, *sorted(value)):
        if name in value:
            inputs[name] = str(value[name]).strip()
    return inputs


UtilitySlug = Annotated[Slug, AfterValidator(_check_slug_is_not_reserved)]
Day = Annotated[date, BeforeValidator(_parse_date), Marked("date")]
TimeZone = Annotated[str, StringConstraints(max_length=60), AfterValidator(_check_time_zone)]
WebAddress = Annotated[str, StringConstraints(max_length=490), AfterValidator(_clean_web_address)]
Email = Annotated[str, StringConstraints(max_length=200), AfterValidator(_check_email)]
Origin = Annotated[str, StringConstraints(max_length=200), AfterValidator(_clean_embed_origin_url)]
Accent = Annotated[str, AfterValidator(_clean_accent_color)]
Paragraphs = Annotated[
    Prose, BeforeValidator(_join_paragraphs, json_schema_input_type=str | list[str])
]
Inputs = Annotated[
    dict[str, str],
    PlainValidator(_clean_example_inputs, json_schema_input_type=dict[str, str | Decimal]),
]
