"""Which rows are this home's water, where a table lists other services or several meters."""

import re
from collections import Counter
from functools import lru_cache
from itertools import pairwise

from rates.translation import gettext as _
from rates.wording.note import Note
from readers.columns.grid import Grid
from readers.columns.layout import Places
from readers.columns.records import Record
from readers.options import Options
from readers.table import PLACEHOLDERS, Doubt, plain_words

ALL = "all"
_MOST_METERS = 12
_NOT_INDOOR = re.compile(
    r"\b(irr|irrig\w*|sprinkler|lawn|outdoor|landscape|riego|reclaimed|recycled|deduct|fire)\b"
)
_OTHER_SERVICE = re.compile(
    r"\b(sewer\w*|swr?|ww|alcantarillado|electric\w*|elec?|el|energy|power|kwh|gas|therms?|trash"
    r"|refuse|garbage|sanitation|recycling|drainage|storm|basura|luz|wastewater|stormwater)\b"
)
_WATER = re.compile(r"\b(water|agua|wa|wtr?)\b")
_ACCOUNT = re.compile(
    r"^(account|acct|cust(omer)?|cuenta|premise|location)( (id|no|num|number|#))?$"
)


@lru_cache(maxsize=1024)
def is_other_service(name: str) -> bool:
    """Water that never reaches the sewer counts as another service."""
    words = re.sub(r"(waste|storm) water", r"\1water", plain_words(name))
    return bool(
        _NOT_INDOOR.search(words) or (_OTHER_SERVICE.search(words) and not _WATER.search(words))
    )


def keep_water(grid: Grid, places: Places, options: Options) -> list[Note]:
    """Takes the other services' rows out of the grid, and says so."""
    left_out: Counter[str] = Counter()
    asked_for = {options.meter.casefold(), options.service.casefold()} - {""}
    for place in (p for role in ("service", "meter", "unit") for p in places.get(role, [])):
        names = Counter(grid.column(place))
        others = {name for name in names if is_other_service(name)}
        if others and names.keys() - others and not asked_for & set(map(str.casefold, others)):
            left_out.update({name[:40]: names[name] for name in others})
            grid.rows = [row for row in grid.rows if row[1][place] not in others]
    text = _("Rows for “%(name)s” were left out: %(count)s.")
    return [
        Note("left_out", text % {"name": name, "count": count})
        for name, count in sorted(left_out.items())[:_MOST_METERS]
    ]


def by_meter(
    grid: Grid, places: Places, records: list[Record], options: Options
) -> tuple[list[list[Record]], list[Note]]:
    """The records of each meter that counts. One that replaces another carries on its series."""
    accounts = [
        p for p, heading in enumerate(grid.headings) if _ACCOUNT.match(plain_words(heading))
    ]
    columns = [("service", p) for p in places.get("service", [])]
    columns += [("meter", p) for p in (*accounts, *places.get("meter", []))]
    figures = [p for role in ("use", "reading") for p in places.get(role, [])] or places.get(
        None, []
    )
    if columns:
        records = [
            r for r in records if any(r.cells[p].lower() not in PLACEHOLDERS for p in figures)
        ] or records
    series, notes = [records], []
    for option, place in columns:
        groups = [_grouped(each, place) for each in series]
        # Such a column may only describe each row, as "actual" or "estimated" does.
        is_shared = any(len({r.moment for r in each}) < len(each) for each in series)
        if any(map(run_together, groups)) and (is_shared or option == "meter"):
            names = list(dict.fromkeys(name for group in groups for name in group))
            kept = _chosen(names, option, getattr(options, option), place in accounts)
            series = [group[name] for group in groups for name in kept if name in group]
            text = _("The rows for %(names)s were added together.")
            if len(kept) == 1:
                text = _("Only the rows for %(names)s were used.")
            notes.append(Note("meters", text % {"names": ", ".join(f"“{n[:40]}”" for n in kept)}))
        elif option == "meter" and any(len(group) > 1 for group in groups):
            for record in records:
                record.meter += record.cells[place]
    return series, notes


def _grouped(records: list[Record], place: int) -> dict[str, list[Record]]:
    groups: dict[str, list[Record]] = {}
    for record in records:
        groups.setdefault(record.cells[place], []).append(record)
    return groups


def run_together(groups: dict[str, list[Record]]) -> bool:
    """Whether two have rows for the same time. Sharing the day of a change is not that."""
    if len(groups) < 2:
        return False
    spans = sorted((group[0].moment, group[-1].moment) for group in groups.values())
    return any(later[0] < earlier[1] or later == earlier for earlier, later in pairwise(spans))


def _chosen(names: list[str], option: str, answer: str, are_accounts: bool) -> list[str]:
    if answer.casefold() == ALL:
        return names
    if named := [name for name in names if answer and name.casefold() == answer.casefold()]:
        return named
    each = [(name, name[:60]) for name in names[:_MOST_METERS] if name]
    together = [(ALL, _("All of them, added together"))]
    if option == "service":
        each.sort(key=lambda choice: not _WATER.search(plain_words(choice[0])))
        raise Doubt(
            _("The table lists several services. Which is your water?"), option, each + together
        )
    question = _("The table has several meters. Which measure water that reaches the sewer?")
    raise Doubt(question, option, each + together if are_accounts else together + each)
