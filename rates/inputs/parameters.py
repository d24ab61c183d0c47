"""The one table of the estimate's parameters.

Forms, links, the API and its description, stored examples and account lists all go by it.
"""

from typing import Literal, NamedTuple

from rates.engine.averaging import MOST_WINTERS
from rates.engine.units import MONTHS, UNITS

Kind = Literal["choice", "date", "volume", "count", "money"]
Scope = Literal[
    # It decides which figures are asked for.
    "selection",
    # It is a figure of the winter, of an earlier winter, of the bill in hand, or of the account.
    "winter",
    "earlier",
    "bill",
    "account",
    # It asks something further about the bill, and does not change the bill.
    "question",
    "presentation",
]

# What names a winter bill: its month, or its number in a window of dates.
SLOTS = (*MONTHS, *map(str, range(1, 13)))
YES_OR_NO = ("0", "1")


class Parameter(NamedTuple):
    name: str
    kind: Kind
    scope: Scope
    description: str
    # The values that it may have, where they are the same for every utility.
    options: tuple[str, ...] = ()
    # True if it is set aside with its winter's figures while a page is about another winter.
    follows_its_winter: bool = False


def _list_selectors() -> list[Parameter]:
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
            "With no date: a day to stand for today. Unlike `date`, it can still be doubted.",
        ),
        Parameter(
            "charge",
            "choice",
            "selection",
            "With no date: next gives the first bill that the coming winter sets.",
            options=("now", "next"),
            follows_its_winter=True,
        ),
        Parameter(
            "entry",
            "choice",
            "selection",
            "How the winter is given. Default: by the figures sent, else bills.",
            options=("bills", "readings", "average"),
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
    ]


def _list_winter_figures() -> list[Parameter]:
    use = "The water use on that month's winter bill, or that bill of a window."
    days = "The days on that bill, where the rule weights by days."
    reading = "With entry=readings: the reading that starts the winter, or closes that bill."
    reading_date = "That reading's date, where the rule weights by days."
    average = "With entry=average: a known average, in place of the rounded one."
    earlier = "An earlier winter's figure, the latest first, where several winters count."

    figures = []
    for slot in SLOTS:
        figures.append(Parameter(f"use_{slot}", "volume", "winter", use))
        figures.append(Parameter(f"days_{slot}", "count", "winter", days))
    for point in ("start", *SLOTS):
        figures.append(Parameter(f"read_{point}", "volume", "winter", reading))
        figures.append(Parameter(f"date_{point}", "date", "winter", reading_date))
    figures.append(Parameter("average", "volume", "winter", average))
    for number in range(1, MOST_WINTERS):
        figures.append(Parameter(f"earlier_{number}", "volume", "earlier", earlier))
    return [figure._replace(follows_its_winter=True) for figure in figures]


def _list_other_figures() -> list[Parameter]:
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
    ]


def _list_questions() -> list[Parameter]:
    questions = [
        Parameter(
            "billed", "money", "question", "The sewer amount on the real bill. Adds `check`."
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
    ]
    instead = "Where the utility replaces a leak's bill: the use that takes its place."
    for slot in SLOTS:
        questions.append(Parameter(f"instead_{slot}", "volume", "question", instead))
    return questions


def _list_presentation() -> list[Parameter]:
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


# Each of a schedule's choices adds one more, called choice_<slug>.
TABLE = {
    parameter.name: parameter
    for parameter in (
        *_list_selectors(),
        *_list_winter_figures(),
        *_list_other_figures(),
        *_list_questions(),
        *_list_presentation(),
    )
}


def list_names(*scopes: Scope) -> tuple[str, ...]:
    """Return the names of the parameters that have one of these scopes, in the table's order."""
    return tuple(name for name, parameter in TABLE.items() if parameter.scope in scopes)


def get_kind(name: str) -> Kind:
    if name in TABLE:
        return TABLE[name].kind
    return "choice"
