"""The field types that rules are made of, and the base class that validates every rule."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from numbers import Rational
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
    model_validator,
)
from pydantic_core import InitErrorDetails, PydanticCustomError, core_schema

from rates.engine.exact import Fraction, decimal_text, fits_places
from rates.engine.units import LARGEST_VOLUME, Month

# This is the path to a key within a rule, such as ("classes", 0, "cap").
Place = tuple[str | int, ...]
# This is a validation error: the key to change, and the message.
Contradiction = tuple[Place, str]
# This says what a key's value measures. The staff's forms and the review of a draft both use it.
Kind = Literal[
    "volume",
    "price",
    "money",
    "share",
    "times",
    "days",
    "gallons",
    "number",
    "date",
    "day_of_year",
    "months",
]

_DECIMAL = r"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)$"
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")
_MOST_DIGITS = 40


def refusal(message: str) -> PydanticCustomError:
    """Return a validation error that pydantic will show with exactly this message."""
    return PydanticCustomError("rule", "{message}", {"message": message})


@dataclass(frozen=True)
class Exact:
    """A decimal that is read exactly, held as a Fraction, and written as a string."""

    places: int
    highest: int
    lowest: int = 0
    positive: bool = False
    written_places: int = 0
    kind: Kind = "number"

    def read(self, value: object) -> Fraction:
        number = self._convert_to_fraction(value)
        if self.positive and number <= 0:
            raise refusal("Must be more than 0.")
        if not self.lowest <= number <= self.highest:
            raise refusal(f"Must be between {self.lowest:,} and {self.highest:,}.")
        if not fits_places(number, self.places):
            raise refusal(f"Can have at most {self.places} decimal places.")
        return number

    def write(self, value: Fraction) -> str:
        return decimal_text(value, self.places, self.written_places)

    @staticmethod
    def _convert_to_fraction(value: object) -> Fraction:
        if isinstance(value, str) and re.match(_DECIMAL, value.strip()):
            value = Decimal(value)
        # Expanding 1e999999999 would take minutes.
        if (
            isinstance(value, Decimal)
            and value.is_finite()
            and abs(value.adjusted()) < _MOST_DIGITS
        ):
            return Fraction(value)
        if isinstance(value, Rational) and not isinstance(value, bool):
            return Fraction(value)
        raise refusal('Must be a plain number such as "8.75", with no $ sign, commas or unit.')

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            self.read, serialization=core_schema.plain_serializer_function_ser_schema(self.write)
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        lowest = {"minimum": self.lowest}
        if self.positive:
            lowest = {"exclusiveMinimum": 0}
        return {"type": ["string", "number"], "pattern": _DECIMAL, "maximum": self.highest} | lowest


@dataclass(frozen=True)
class Marked:
    """An annotation that gives a `Kind` to a field that is not a number, such as a date."""

    kind: Kind


def _validate_plain_text(text: str) -> str:
    text = text.replace("\r\n", "\n")
    if _CONTROL.search(text):
        raise refusal("Has a control character in it. Type the text again.")
    return text


def _validate_slug(text: str) -> str:
    if not re.fullmatch(r"[a-z0-9]+([-_][a-z0-9]+)*", text):
        raise refusal("Use lowercase letters, digits and hyphens, such as single-family.")
    return text


def _validate_day_of_year(text: str) -> str:
    if not text:
        return text
    try:
        # This year has no February 29, so that day is refused.
        return date.fromisoformat(f"2001-{text}").strftime("%m-%d")
    except ValueError:
        raise refusal('Must be a month and day that every year has, such as "11-15".') from None


def _refuse_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise refusal("Must be a whole number, not true or false.")
    return value


def _refuse_repeated_months(months: tuple[Month, ...]) -> tuple[Month, ...]:
    for _, month in repeats(months):
        raise refusal(f"Lists {month} twice.")
    return months


def repeats(values: Iterable[object]) -> Iterator[tuple[int, object]]:
    """Yield the position and value of each item that repeats an earlier one."""
    seen = set()
    for position, value in enumerate(values):
        if value in seen:
            yield position, value
        seen.add(value)


# SQLite keeps only 15 digits of a decimal, so none of these types allows more.
Volume = Annotated[Fraction, Exact(5, LARGEST_VOLUME, kind="volume")]
PositiveVolume = Annotated[Fraction, Exact(5, LARGEST_VOLUME, positive=True, kind="volume")]
SignedVolume = Annotated[Fraction, Exact(5, LARGEST_VOLUME, -LARGEST_VOLUME, kind="volume")]
Price = Annotated[Fraction, Exact(5, 1_000_000, -1_000_000, written_places=2, kind="price")]
Money = Annotated[Fraction, Exact(2, 1_000_000_000, written_places=2, kind="money")]
SignedMoney = Annotated[
    Fraction, Exact(2, 1_000_000_000, -1_000_000_000, written_places=2, kind="money")
]
Factor = Annotated[Fraction, Exact(8, 100, positive=True, kind="share")]
Multiple = Annotated[Fraction, Exact(5, 100, positive=True, kind="times")]
Days = Annotated[Fraction, Exact(5, 400, positive=True, kind="days")]
Count = Annotated[int, Field(ge=0, le=12), BeforeValidator(_refuse_boolean)]
PositiveCount = Annotated[int, Field(ge=1, le=12), BeforeValidator(_refuse_boolean)]
DayCount = Annotated[int, Field(ge=1, le=400), BeforeValidator(_refuse_boolean)]
DayOfYear = Annotated[str, AfterValidator(_validate_day_of_year), Marked("day_of_year")]
Months = Annotated[tuple[Month, ...], AfterValidator(_refuse_repeated_months), Marked("months")]

Slug = Annotated[str, StringConstraints(max_length=50), AfterValidator(_validate_slug)]
Phrase = Annotated[str, StringConstraints(max_length=200), AfterValidator(_validate_plain_text)]
Name = Annotated[
    str, StringConstraints(min_length=1, max_length=200), AfterValidator(_validate_plain_text)
]
Prose = Annotated[str, StringConstraints(max_length=5000), AfterValidator(_validate_plain_text)]
# A charge's conditions are sorted by key, since a database may not keep the order they were given.
When = Annotated[
    dict[Slug, Annotated[tuple[Slug, ...], Field(min_length=1)]],
    AfterValidator(lambda when: dict(sorted(when.items()))),
]


class Rule(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", str_strip_whitespace=True)

    def contradictions(self) -> Iterable[Contradiction]:
        """Yield an error for each set of keys that conflict, at the key that is best to change."""
        return ()

    @model_validator(mode="before")
    @classmethod
    def _read_null_as_not_given(cls, data: object) -> object:
        if not isinstance(data, dict):
            return data
        fields = cls.model_fields
        return {
            key: value
            for key, value in data.items()
            if value is not None or key not in fields or fields[key].is_required()
        }

    @model_validator(mode="after")
    def _refuse_contradictions(self) -> Self:
        errors = [
            InitErrorDetails(type=refusal(message), loc=place, input=None)
            for place, message in self.contradictions()
        ]
        if errors:
            raise ValidationError.from_exception_data(type(self).__name__, errors)
        return self
