"""Which rows are this home's water, where a table lists other services or several meters."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import chain, islice, pairwise

from rates.translation import gettext as _
from rates.wording.note import Note
from readers.cells.periods import Period
from readers.cells.substances import is_other_service, names_water
from readers.columns.grid import Grid
from readers.columns.layout import Places, naming_places
from readers.columns.records import Record
from readers.options import Options
from readers.table import PLACEHOLDERS, Doubt

ALL = "all"
_MOST_METERS = 12


def keep_water(grid: Grid, places: Places, options: Options) -> list[Note]:
    """Takes the other services' rows out of the grid, and says so."""
    left_out: Counter[str] = Counter()
    asked_for = {options.meter.casefold(), options.service.casefold()} - {""}
    for place in naming_places(places):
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
    figures = [p for role in ("use", "reading") for p in places.get(role, [])] or places.get(
        None, []
    )
    named = [(role, p) for role in ("service", "account", "meter") for p in places.get(role, [])]
    if named:
        measured = [
            r for r in records if any(r.cells[p].lower() not in PLACEHOLDERS for p in figures)
        ]
        records = measured or records
    split = _Split([records], options, figures)
    for role, place in named:
        split.by(role, place)
    if (unnamed := _place_that_tells_apart(grid, places, figures, split.series)) is not None:
        split.by("account", unnamed)
    return split.series, split.notes


@dataclass
class _Split:
    series: list[list[Record]]
    options: Options
    figures: list[int]
    notes: list[Note] = field(default_factory=list)

    def by(self, role: str, place: int) -> None:
        groups = [_grouped(each, place) for each in self.series]
        if all(len(group) == 1 for group in groups):
            return
        # A column of services may only describe each row, as "actual" or "estimated" does.
        is_shared = any(len({r.moment for r in each}) < len(each) for each in self.series)
        if any(map(run_together, groups)) and (is_shared or role != "service"):
            names = {name: self._label(name, each) for g in groups for name, each in g.items()}
            answer = self.options.service if role == "service" else self.options.meter
            kept = _chosen(names, role, answer)
            self.series = [group[name] for group in groups for name in kept if name in group]
            text = _("The rows for %(names)s were added together.")
            if len(kept) == 1:
                text = _("Only the rows for %(names)s were used.")
            listed = ", ".join(f"“{name[:40]}”" for name in kept[:_MOST_METERS])
            self.notes.append(Note("meters", text % {"names": listed}))
        elif role != "service":
            for record in chain.from_iterable(self.series):
                record.meter += record.cells[place]

    def _label(self, name: str, records: list[Record]) -> str:
        """Few residents know a meter by its number, so its first figures go with it."""
        cells = (record.cells[place] for record in records[:3] for place in self.figures)
        return f"{name[:60]} ({'; '.join(cell[:12] for cell in islice(filter(None, cells), 3))}…)"


def _place_that_tells_apart(
    grid: Grid, places: Places, figures: list[int], series: list[list[Record]]
) -> int | None:
    """Where most dates come twice: the column that tells their rows apart, whatever its heading.

    With none, a cell is added that names each row for its place among those of its date.
    """
    records = max(series, key=len)
    periods = len({record.period for record in records})
    if periods < 3 or 3 * periods > 2 * len(records):
        return None
    distinct = list({(r.period, *(r.cells[p] for p in figures)): r for r in records}.values())
    if 3 * periods > 2 * len(distinct):
        return None  # two downloads overlap
    for place in (p for role in ("other", "unit", None) for p in places.get(role, [])):
        parts = {(record.period, record.cells[place]) for record in distinct}
        names = {name for _period, name in parts}
        if len(names) <= min(_MOST_METERS, len(distinct) // 2) and 10 * len(parts) >= 9 * len(
            distinct
        ):
            return place
    for each in series:
        counts: Counter[Period] = Counter()
        for record in each:
            counts[record.period] += 1
            name = _("row %(number)s of each date") % {"number": counts[record.period]}
            record.cells = [*record.cells, name]
    return len(grid.headings)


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


def _chosen(names: dict[str, str], role: str, answer: str) -> list[str]:
    if answer.casefold() == ALL:
        return list(names)
    if named := [name for name in names if answer and name.casefold() == answer.casefold()]:
        return named
    each = [(name, label) for name, label in names.items() if name][:_MOST_METERS]
    together = [(ALL, _("All of them, added together"))]
    if role == "service":
        each.sort(key=lambda choice: not names_water(choice[0]))
        question = _("The table lists several services. Which is your water?")
        raise Doubt(question, "service", each + together)
    question = _("The table has several meters. Which measure water that reaches the sewer?")
    raise Doubt(question, "meter", together + each if role == "meter" else each + together)
