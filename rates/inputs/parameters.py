"""The one table of the estimate's parameters.

Forms, links, the API and its description, stored examples and account lists all use this table.
"""

from typing import Literal, NamedTuple

from rates.engine.averaging import MOST_WINTERS
from rates.engine.units import MONTHS, UNITS

Kind = Literal["choice", "date", "volume", "count", "money"]
Scope = Literal[
    # The parameter decides which other inputs are needed.
    "selection",
    # The parameter is a number about the winter, an earlier winter, this bill or the account.
    "winter",
    "earlier",
    "bill",
    "account",
    # The parameter asks a further question about the bill, and does not change the bill.
    "question",
    "presentation",
]

# A slot names a winter bill, either by its month or by its number in a window of dates.
SLOTS = (*MONTHS, *map(str, range(1, 13)))
OWN_BILLS = tuple(f"own_{number}" for number in range(1, 13))
YES_OR_NO = ("0", "1")


class Parameter(NamedTuple):
    name: str
    kind: Kind
    scope: Scope
    description: str
    # These are the allowed values, if they are the same for every utility.
    options: tuple[str, ...] = ()
    # If True, links store the value with its winter's bills while a page is about another winter.
    follows_its_winter: bool = False


def _list_class_and_date_parameters() -> list[Parameter]:
    return [
        Parameter("customer", "choice", "selection", "A class's slug. Default: the first."),
        Parameter(
            "account",
            "choice",
            "selection",
            "Default: by `moved_in`, or else established.",
            options=("established", "new"),
        ),
        Parameter(
            "moved_in",
            "date",
            "selection",
            "The day that service began. It decides `account`, and adds `timing`.",
        ),
        Parameter(
            "date",
            "date",
            "selection",
            "The bill's date, which picks the schedule, season and winter. Default: today.",
            follows_its_winter=True,
        ),
        Parameter(
            "as_of",
            "date",
            "selection",
            "With no date: a day to stand for today. Unlike `date`, a page may still ask whether "
            "it is the bill's date.",
        ),
        Parameter(
            "charge",
            "choice",
            "selection",
            "With no date: next gives the first bill that the coming winter sets. Between two "
            "seasons, last gives the last bill that the winter before set.",
            options=("now", "next", "last"),
            follows_its_winter=True,
        ),
        Parameter(
            "entry",
            "choice",
            "selection",
            "How the winter is given. Default: whichever the other parameters show, or else "
            "bills. With billed, the volume is calculated from that amount.",
            options=("bills", "readings", "average", "billed"),
            follows_its_winter=True,
        ),
        Parameter(
            "unit",
            "choice",
            "selection",
            "What the volumes are typed in. Default: the utility's.",
            options=UNITS,
        ),
        Parameter(
            "projection",
            "choice",
            "selection",
            "1 projects the winter bills left blank from those given.",
            options=YES_OR_NO,
            follows_its_winter=True,
        ),
        Parameter(
            "calendar_days",
            "choice",
            "selection",
            "1 takes the days of a winter bill, where blank, from the calendar.",
            options=YES_OR_NO,
        ),
        Parameter(
            "dates_checked",
            "choice",
            "selection",
            "1 says that the readings' dates are right, though they do not fit the winter.",
            options=YES_OR_NO,
            follows_its_winter=True,
        ),
    ]


def _list_winter_parameters() -> list[Parameter]:
    use = "The water use on that month's winter bill, or that bill of a window."
    days = "The days on that bill, where the rule weights by days."
    reading = "With entry=readings: the reading that starts the winter, or closes that bill."
    reading_date = "That reading's date, where the rule weights by days."
    average = "With entry=average: a known average, in place of the rounded one."
    earlier = "An earlier winter's average, the latest first, where several winters count."

    parameters = []
    for slot in SLOTS:
        parameters.append(Parameter(f"use_{slot}", "volume", "winter", use))
        parameters.append(Parameter(f"days_{slot}", "count", "winter", days))
    for point in ("start", *SLOTS):
        parameters.append(Parameter(f"read_{point}", "volume", "winter", reading))
        parameters.append(Parameter(f"date_{point}", "date", "winter", reading_date))
    parameters.append(Parameter("average", "volume", "winter", average))
    for number in range(1, MOST_WINTERS):
        parameters.append(Parameter(f"earlier_{number}", "volume", "earlier", earlier))
    return [parameter._replace(follows_its_winter=True) for parameter in parameters]


def _list_bill_and_account_parameters() -> list[Parameter]:
    return [
        Parameter("use", "volume", "bill", "This bill's water use."),
        Parameter("days", "count", "bill", "This bill's days, where the rule prorates."),
        Parameter("credit", "volume", "bill", "A credit meter's volume."),
        Parameter("units", "count", "account", "Living units."),
        Parameter(
            "occupants",
            "count",
            "account",
            "People in the home, where a new account is billed by them.",
        ),
        Parameter(
            "usual",
            "volume",
            "account",
            "The usual use on a bill. It replaces our guess in `leak`, and in a projection it "
            "fills the bills to come.",
        ),
    ]


def _list_check_leak_review_parameters() -> list[Parameter]:
    questions = [
        Parameter(
            "billed", "money", "question", "The sewer amount on the real bill. Adds `check`."
        ),
        Parameter(
            "billed_is",
            "choice",
            "question",
            "Whether `billed` is for sewer or is the whole bill. Default: whichever fits better.",
            options=("sewer", "whole"),
        ),
        Parameter("last_average", "volume", "question", "Last year's average. Adds `jump`."),
        Parameter("last_billed", "money", "question", "The sewer amount a year ago. Adds `jump`."),
        Parameter(
            "leak",
            "choice",
            "question",
            "The winter bills that had a leak, separated by commas. Adds `leak`.",
            follows_its_winter=True,
        ),
        Parameter(
            "expect",
            "choice",
            "question",
            "In a projection: usual leaves a leak, or a very high bill, out of the bills to come.",
            options=("usual",),
            follows_its_winter=True,
        ),
        Parameter(
            "reason",
            "choice",
            "question",
            "Why the bills in `leak` were high. It changes only the words.",
            options=("leak", "pool", "other"),
            follows_its_winter=True,
        ),
    ]
    instead = "Where the utility replaces a leak's bill: the use that takes its place."
    for slot in SLOTS:
        name = f"instead_{slot}"
        questions.append(Parameter(name, "volume", "question", instead, follows_its_winter=True))
    own = "Where a new account may ask for a review: the use on one of its bills. Adds `review`."
    for name in OWN_BILLS:
        questions.append(Parameter(name, "volume", "question", own))
    return questions


def _list_language_and_embed_parameters() -> list[Parameter]:
    return [
        Parameter(
            "lang",
            "choice",
            "presentation",
            "The language of labels, notes and errors.",
            options=("en", "es"),
        ),
        Parameter("embed", "choice", "presentation", "1 leaves out a page's header and footer."),
    ]


# Each of a schedule's choices adds one more parameter, called choice_<slug>.
TABLE = {
    parameter.name: parameter
    for parameter in (
        *_list_class_and_date_parameters(),
        *_list_winter_parameters(),
        *_list_bill_and_account_parameters(),
        *_list_check_leak_review_parameters(),
        *_list_language_and_embed_parameters(),
    )
}


def list_names(*scopes: Scope) -> tuple[str, ...]:
    """Return the names of the parameters that have one of these scopes, in the table's order."""
    return tuple(name for name, parameter in TABLE.items() if parameter.scope in scopes)


def get_kind(name: str) -> Kind:
    if name in TABLE:
        return TABLE[name].kind
    return "choice"
