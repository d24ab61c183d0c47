"""What a heading says that its column holds, in English or Spanish.

This is the one vocabulary of headings, for usage histories and billing exports alike.
"""

import re
from typing import Literal

from readers.cells.labels import parse_transaction_label
from readers.cells.measures import find_volume_unit_in_text
from readers.cells.substances import names_flow_rate_or_non_water
from readers.table import normalize_words

DateRole = Literal["start", "end", "billed", "due", "month", "dated", "other"]
Role = (
    Literal["use", "reading", "prior", "multiplier", "unit", "days", "time", "year"]
    | Literal["account", "meter", "service", "status", "tier", "note", "other"]
)


def _compile_any_word_pattern(words: str) -> re.Pattern[str]:
    """Return a pattern that finds any of these whole words. An underscore stands for a space."""
    alternatives = "|".join(words.split()).replace("_", " ")
    return re.compile(rf"(?<![a-z0-9])(?:{alternatives})(?![a-z0-9])")


USE_WORDS = "usage use used usg consumption consumed consump cons consumo uso"

_USE = _compile_any_word_pattern(f"{USE_WORDS} volume quantity qty flow volumen")
_WHOLE_HEADINGS_OF_USE = ("water", "agua", "value")
_YEAR_TO_DATE = _compile_any_word_pattern("[cf]?ytd y_t_d year_to_date")
_MAY_RESTART_EACH_YEAR = _compile_any_word_pattern(
    "cumulative running accum\\w* cum acumulado to_date so_far year(ly)? annual ano"
)
_READING = _compile_any_word_pattern(
    "read(ing)?s? register index odometer cumulative running to_date lectura acumulado "
    r"[cf]?ytd y_t_d accum\w* cum so_far"
)
_WHOLE_HEADINGS_OF_READINGS = ("previous", "prior", "anterior", "current", "present")
_EARLIER = _compile_any_word_pattern(
    "from start(ing)? begin(ning)? prior prev(ious)? last opening old desde inicio "
    "inicial anterior previa"
)
# Columns with these words appear beside the use, and must not be mistaken for it.
_NOT_THE_USE = _compile_any_word_pattern(
    r"\$ % avg average mean promedio per_day gpd charges? cost price rate balance due paid dollars "
    "usd amt importe monto cargos? costo precio neighbou?rs? similar budget goal change difference "
    "temp(erature)? rain(fall)? precipitation sewer swr wastewater alcantarillado degree "
    "irrigation outdoor leak tier block type status code year_ago backflow reverse limit size"
)
_ABOUT_THE_ACCOUNT = _compile_any_word_pattern(
    "account acct cust customer cuenta premise location address"
)
_NAME_OR_AMOUNT = re.compile(r"amount|total|number|name|#|\bid\b")

_ROW = "(bill|billing|row|rec|record|line|invoice|transaction|trans?|txn|entry|activity|posting)"
_VOID_FLAG = re.compile(
    r"^(is ?|bill )?(void(ed)?|cancel(l?ed)?|reversed|reversal|deleted)"
    r"( (flag|ind|sw|date|dt|on|by|reason|y ?n))?$"
)
_UNIT_WORDS = "units?|uom|unidad(es)?"

# The first match wins.
_ROLES: tuple[tuple[Role, re.Pattern[str]], ...] = (
    ("multiplier", _compile_any_word_pattern("multiplier mult multiplicador")),
    ("status", _VOID_FLAG),
    ("status", re.compile(rf"^({_ROW} )?(status|stat|estado)( (code|cd|desc|description))?$")),
    ("status", re.compile(rf"^{_ROW} (type|code|cd|kind|desc)$|^(transaction|activity|action)$")),
    ("tier", re.compile(r"^((rate|usage) )?(tier|block|nivel)( (no|num|number|name|#))?$")),
    ("note", re.compile(r"^(notes?|memo|comments?|remarks?|notas?)$")),
    ("service", re.compile(r"^(service|svc|commodity|utility|servicio)( (type|name|code|cd))?$")),
    ("service", re.compile(r"^(type|item|line item)$|description$")),
    (
        "meter",
        re.compile(
            r"^(water )?(meter|medidor|entity|device|endpoint)"
            r"( (id|no|num|number|serial|sn|#|name|class|type))*$"
        ),
    ),
    (
        "unit",
        re.compile(
            rf"^(?!living|dwelling)(\w+ ){{0,2}}({_UNIT_WORDS})( (of measure(ment)?|de medida))?$"
        ),
    ),
    ("other", _NOT_THE_USE),
    ("days", _compile_any_word_pattern("days dias")),
    ("year", re.compile(r"^((bill|billing) )?(year|ano)$")),
    ("time", re.compile(r"^((start|read) )?(time|hour|hora)( of day)?$")),
)

_DATE_ITSELF = _compile_any_word_pattern("date dt fecha yyyy_?mm yr_?mo year_?month")
_DATE = _compile_any_word_pattern(
    "date(time|s)? day period month time(stamp)? interval cycle fecha dia periodo mes from to"
)
_DATE_ROLES: tuple[tuple[DateRole, re.Pattern[str]], ...] = (
    ("due", _compile_any_word_pattern("due vencimiento vence limite")),
    (
        "other",
        _compile_any_word_pattern(
            "paid payment next printed exported created updated pago proxima entry entered posted "
            "install(ed|ation)? activation leak void(ed)? cancel(l?ed)? reversed "
            "reversal deleted"
        ),
    ),
    ("start", _EARLIER),
    ("month", _compile_any_word_pattern("month mes")),
    (
        "end",
        _compile_any_word_pattern(
            "to end(ing)? thru through current present closing read(ing)? period hasta "
            "fin(al)? actual lectura periodo"
        ),
    ),
    (
        "billed",
        _compile_any_word_pattern("bill(ed|ing)? statement invoice issued? factura(cion)? emision"),
    ),
)

_NUMBER = r"( ?(id|no|num|number|nbr|#))"
_ACCOUNT_NUMBER = re.compile(rf"(account|acct){_NUMBER}|(numero|id|no) (de )?cuenta|cuenta id")
# Each of these patterns must match the whole heading, apart from what is in brackets.
_EXPORT_HEADINGS = {
    "account": re.compile(
        rf"{_ACCOUNT_NUMBER.pattern}|account|acct|cuenta{_NUMBER}?"
        rf"|(cust|customer|premises?|location){_NUMBER}"
    ),
    "class": re.compile(
        r"((cust|customer|account|acct|rate|service|user|bill|billing|revenue) )?"
        r"(class|category|classification)( code)?"
        r"|customer|cliente|clase|tariff|rate( code| schedule)?"
        r"|(cust|customer|account|acct|address|property|premises?|user) type"
    ),
    "billed": re.compile(
        r"(amount )?billed( sewer)?|facturado"
        r"|(sewer|wastewater|swr) (amount|amt|charges?|billed|bill|total|fee|\$)( \$)?"
    ),
    "average": re.compile(
        r"((sewer|wastewater|swr|winter|wtr qtr|winter quarter) )+(avg|average)"
        r"( (use|usage|consumption|volume))?( on file)?|(avg|average) on file|wqa|awc"
    ),
    "units": re.compile(r"(living|dwelling|housing) units|dwellings|viviendas"),
}
_PART_OF_SEWER_CHARGE = re.compile(
    r"(sewer|wastewater|swr) "
    r"((?P<fixed>base|fixed|flat|service|min|minimum)"
    r"|vol|volume|volumetric|usage|use|variable|consumption|commodity|flow)"
    r"(?P<dollars>( (amount|amt|charges?|chg|fee|cost))?( \$)?)"
)
_MAY_BE_THE_CLASS = re.compile(
    r"((cust|customer|account|acct|rate|rev|revenue|user|prem|premises?"
    r"|property|service|svc|bill) ?)?"
    r"(class|cls|type|typ|category|cat|kind|tipo)( (code|cd|de \w+))?"
)
_AMOUNT = re.compile(r"(line |item |bill )?(cost|amount|amt|charges?|importe|monto)( \$)?")
_READ_TYPE = re.compile(r"\b(est|(is)?estimated?|estimada)\b|\bread(ing)? (type|code|flag|status)")
_UNNUMBERED_TIER = _compile_any_word_pattern(
    "base basic minimum included excess overage additional"
)
_NARROWING_WORD = _compile_any_word_pattern("daily diario winter summer peak sewer allowed")
_DAILY = _compile_any_word_pattern("daily diario")
_HOUR = re.compile(
    r"((hour|hora|hr|he|h) ?)?\d\d?( 00){0,2}( ?[ap]m?)?( (to )?\d\d? [05][09]( ?[ap]m?)?)?"
)
_BRACKETS = re.compile(r"\(.*\)")
# This finds where a heading ends, in a row whose headings are set apart by single spaces.
_SPACED_HEADING = re.compile(
    r"(?i).*?\b(?:date|reading|usage|use|consumption|days|amount|month|period|units?|gallons|ccf)\b"
    r"(?: date\b| due\b| ?\([^)]*\))*"
)


def find_column_role_from_heading(heading: str) -> Role | None:
    """Return what a column holds, unless it holds dates. None means that the heading is silent."""
    if names_flow_rate_or_non_water(heading):
        return "other"
    words = normalize_words(heading)
    for role, pattern in _ROLES:
        if pattern.search(words):
            return role

    is_earlier = bool(_EARLIER.search(words))
    before_brackets = normalize_words(heading.partition("(")[0])
    if _READING.search(words) or before_brackets in _WHOLE_HEADINGS_OF_READINGS:
        if is_earlier:
            return "prior"
        return "reading"
    if _is_water_use_heading(heading):
        if is_earlier:
            return "other"
        return "use"

    # Alone, "actual" is Spanish for the current reading. With a unit, it is English for the use.
    if words == "actual":
        return "reading"
    if _ABOUT_THE_ACCOUNT.search(words):
        return "account"
    if _NAME_OR_AMOUNT.search(words):
        return "other"
    return None


def _is_water_use_heading(heading: str) -> bool:
    words = normalize_words(heading)
    return bool(
        _USE.search(words) or find_volume_unit_in_text(heading) or words in _WHOLE_HEADINGS_OF_USE
    )


def is_use_or_reading_heading(heading: str) -> bool:
    return find_column_role_from_heading(heading) in ("use", "reading")


def find_date_role_from_heading(heading: str) -> DateRole:
    words = normalize_words(heading)
    for role, pattern in _DATE_ROLES:
        if pattern.search(words):
            return role
    return "dated"


def is_date_heading(heading: str) -> bool:
    if is_year_to_date(heading):
        return False
    words = normalize_words(heading)
    if "to date" in words and _is_water_use_heading(heading):
        return False
    if _DATE_ITSELF.search(words):
        return True
    # In "Reading this month" the numbers are readings, though a word for dates is there.
    return bool(_DATE.search(words)) and find_column_role_from_heading(heading) in (None, "time")


def is_year_to_date(heading: str) -> bool:
    return bool(_YEAR_TO_DATE.search(normalize_words(heading)))


def is_cumulative_use_heading(heading: str) -> bool:
    """Return True for a heading such as "Cumulative use" or "Gallons this year"."""
    return bool(_MAY_RESTART_EACH_YEAR.search(normalize_words(heading)))


def is_description_heading(heading: str) -> bool:
    """Return True for a heading such as "Description", which may or may not be of the service."""
    return "description" in normalize_words(heading)


def is_void_flag_heading(heading: str) -> bool:
    """Return True for a heading such as "Voided", under which any mark means yes."""
    return bool(_VOID_FLAG.search(normalize_words(heading)))


def is_generic_dollar_heading(heading: str) -> bool:
    """Return True for a heading of dollars that does not say what they are for."""
    return bool(_AMOUNT.fullmatch(normalize_words(heading)))


def is_read_type_heading(heading: str) -> bool:
    return bool(_READ_TYPE.search(normalize_words(heading)))


def is_hour_of_day_heading(heading: str) -> bool:
    return bool(_HOUR.fullmatch(strip_bracketed_words(heading)))


def is_tier_usage_heading(heading: str) -> bool:
    """Return True for a heading such as "Tier 1 Usage", but not for "Tier 1 Charge"."""
    tier = parse_transaction_label(heading).tier
    if not tier:
        return False
    rest = normalize_words(heading).replace(tier, "")
    return "use" in (find_column_role_from_heading(heading), find_column_role_from_heading(rest))


def is_unnumbered_tier_heading(heading: str) -> bool:
    """Return True for a heading such as "Base Usage", which is a tier if others are numbered."""
    return bool(_UNNUMBERED_TIER.search(normalize_words(heading)))


def is_unqualified_use_heading(heading: str) -> bool:
    """Return True if no word narrows the heading, as "Winter" or "Daily" would."""
    return not _NARROWING_WORD.search(normalize_words(heading))


def is_total_heading(heading: str) -> bool:
    return "total" in normalize_words(heading).split()


def names_daily_use(heading: str) -> bool:
    return bool(_DAILY.search(normalize_words(heading)))


def is_account_number_heading(heading: str) -> bool:
    return bool(_ACCOUNT_NUMBER.fullmatch(strip_bracketed_words(heading)))


def may_be_customer_class_heading(heading: str) -> bool:
    """Return True for a heading such as "Type", which a clerk must confirm as the class."""
    if find_column_role_from_heading(heading) in ("meter", "status") or is_read_type_heading(
        heading
    ):
        return False
    return bool(_MAY_BE_THE_CLASS.fullmatch(normalize_words(heading)))


def names_part_of_sewer_charge(heading: str) -> bool:
    """Return True for a heading such as "Sewer Base" or "Sewer Volume"."""
    return bool(_PART_OF_SEWER_CHARGE.fullmatch(normalize_words(heading)))


def may_name_sewer_volume(heading: str) -> bool:
    """Return True for a heading such as "Sewer Usage", which could be of gallons or of dollars."""
    match = _PART_OF_SEWER_CHARGE.fullmatch(normalize_words(heading))
    return match is not None and not match["fixed"] and not match["dollars"]


def find_export_columns_for_role(role: str, headings: list[str]) -> list[int]:
    """Return the columns whose headings give them a role that only billing files have."""
    names = [strip_bracketed_words(heading) for heading in headings]
    found = [column for column, name in enumerate(names) if _EXPORT_HEADINGS[role].fullmatch(name)]

    if role == "account":
        # "Account" alone may be the parameter that says whether the account is new.
        numbered = [column for column in found if names[column] not in ("account", "cuenta")]
        accounts = [column for column in numbered if names[column].startswith("acc")]
        if accounts:
            return accounts
        if numbered:
            return numbered
        return found

    if role == "class" and not found:
        for column, name in enumerate(names):
            if "class" in name.split() and find_column_role_from_heading(name) != "meter":
                found.append(column)
    return found


def strip_bracketed_words(heading: str) -> str:
    """Return a heading's words, without any that are in brackets."""
    return normalize_words(_BRACKETS.sub("", heading))


def strip_unit_words(heading: str) -> str:
    """Return what a column of units is for: "usage" for "Usage unit of measure"."""
    unit_words = rf"\b({_UNIT_WORDS}|of|de|measure(ment)?|medida)\b"
    return re.sub(unit_words, "", normalize_words(heading)).strip()


def split_spaced_headings(line: str) -> list[str]:
    return [heading.strip() for heading in _SPACED_HEADING.findall(line)]
