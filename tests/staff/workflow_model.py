"""What a clerk's edits should do to residents' bills. This imports nothing from the product."""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from uuid import uuid4

SIZES = ("small", "large")
GALLONS_USED = 12_000
FIRST_DAY = date(2026, 1, 1)
HEARING = "March 9 at City Hall."


def round_to_cent(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


def add_months(day, months):
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, day.day)


@dataclass
class Charge:
    label: str
    # It has one price, or a price for each meter size. A blank price is None.
    prices: list
    # It is for each 1,000 gallons above this volume. A fixed charge has None.
    above: int | None = None


@dataclass
class Rates:
    day: date
    # A charge keeps its number when it is renamed.
    charges: dict[int, Charge]
    cap: int | None = None
    # This is "published" or "proposed", or blank for rates that only a draft has.
    status: str = ""
    # The steps of one proposal share this.
    plan: object = field(default=None, compare=False)

    def calculate_bill(self, size):
        gallons = min(GALLONS_USED, self.cap or GALLONS_USED)
        total = Decimal(0)
        for charge in self.charges.values():
            price = charge.prices[0]
            if len(charge.prices) > 1:
                price = charge.prices[SIZES.index(size)]
            if charge.above is not None:
                price = price * max(gallons - charge.above, 0) / 1000
            total += round_to_cent(price)
        return str(total)

    def list_cells(self):
        """Return the charge's number and the price's position, for each cell."""
        return [(key, at) for key, each in self.charges.items() for at in range(len(each.prices))]

    def get_price(self, cell):
        return self.charges[cell[0]].prices[cell[1]]

    def set_price(self, cell, price):
        self.charges[cell[0]].prices[cell[1]] = price

    def fill(self, source, percent):
        for cell in self.list_cells():
            if cell in source.list_cells() and source.get_price(cell):
                self.set_price(cell, round_to_cent(source.get_price(cell) * (100 + percent) / 100))

    def set_cap(self, cap):
        self.cap = cap

    def add_charge(self, number, charge):
        self.charges[number] = deepcopy(charge)

    def remove_charge(self, number):
        self.charges.pop(number, None)

    def rename_charge(self, number, label):
        if number in self.charges:
            self.charges[number].label = label

    def split_charge(self, number):
        if number in self.charges and len(self.charges[number].prices) == 1:
            self.charges[number].prices.append(None)


@dataclass(eq=False)
class Column:
    """Rates in a draft. `base` is the public rates that they replace, as they were at the time."""

    rates: Rates
    base: Rates | None = None
    removes: bool = False

    def take_their_changes(self, theirs):
        """Return the draft's rates, with each part that someone else changed as they have it."""
        merged = deepcopy(self.rates)
        if theirs.cap != self.base.cap:
            merged.cap = theirs.cap

        if _outline(self.base) == _outline(theirs) == _outline(merged):
            for cell in theirs.list_cells():
                if theirs.get_price(cell) != self.base.get_price(cell):
                    merged.set_price(cell, theirs.get_price(cell))
        elif theirs.charges != self.base.charges:
            merged.charges = deepcopy(theirs.charges)
        return merged


def _outline(rates):
    return [(number, each.label, len(each.prices)) for number, each in rates.charges.items()]


class Town:
    """The published and proposed rates."""

    def __init__(self):
        self.schedules = []
        for year, status in enumerate(["published", "published", "proposed", "proposed"]):
            base = Charge("Base", [Decimal("14.50") + year])
            volume = Charge("Volume", [Decimal("4.25") + year], above=0)
            day = add_months(FIRST_DAY, 12 * year)
            self.schedules.append(Rates(day, {0: base, 1: volume}, status=status))

    def write_schedules(self):
        """Return the town's starting rates in the rate file's keys."""
        meter = {"slug": "meter", "name": "Meter size"}
        meter["options"] = [{"slug": size, "name": size} for size in SIZES]
        shared = {"citation": "Ordinance 1", "choices": [meter]}
        shared["classes"] = [{"slug": "home", "name": "Home", "basis": "actual"}]
        schedules = []
        for rates in self.schedules:
            base, volume = (str(charge.prices[0]) for charge in rates.charges.values())
            keys = {"effective": rates.day.isoformat(), "status": rates.status}
            keys["hearing"] = HEARING if rates.status == "proposed" else ""
            keys["charges"] = [
                {"label": "Base", "kind": "fixed", "price": base},
                {"label": "Volume", "kind": "volume", "price": volume, "per": "1000"},
            ]
            schedules.append(shared | keys)
        return schedules

    def find(self, day, status):
        return next((rates for rates in self.list_by_status(status) if rates.day == day), None)

    def list_by_status(self, status):
        found = [rates for rates in self.schedules if rates.status == status]
        return sorted(found, key=lambda rates: rates.day)

    def list_steps(self, rates):
        """Return the whole of a proposal, or published rates by themselves."""
        if rates.status == "published":
            return [rates]
        return [each for each in self.list_by_status("proposed") if each.plan == rates.plan]

    def calculate_bill(self, day, size):
        """Return None on a day before the first rates."""
        started = [rates for rates in self.list_by_status("published") if rates.day <= day]
        return started[-1].calculate_bill(size) if started else None

    def calculate_plan(self, day, size):
        """Return a step for each later date. Adopted rates hide a proposal on their date."""
        steps = []
        for later in sorted({rates.day for rates in self.schedules if rates.day > day}):
            rates = self.find(later, "published") or self.find(later, "proposed")
            steps.append((later.isoformat(), rates.status, rates.calculate_bill(size)))
        return steps


class Draft:
    def __init__(self, town):
        self.town = town
        self.address = ""
        self.columns = []

    @property
    def own(self):
        kept = [column for column in self.columns if not column.removes]
        return sorted(kept, key=lambda column: column.rates.day)

    @property
    def is_editable(self):
        """False with a conflict to settle, or with two columns on one date."""
        days = self.list_days()
        return bool(self.own) and len(set(days)) == len(days) and not self.list_conflicts()

    def find_public(self, column):
        """Return the public rates that a column replaces, as they are now."""
        if column.base is None:
            return None
        same = self.town.find(column.base.day, column.base.status)
        return same or self.town.find(column.base.day, "published")

    def get_status(self, column):
        public = self.find_public(column)
        return public.status if public else ""

    def list_untouched(self):
        replaced = [self.find_public(column) for column in self.columns]
        return [rates for rates in self.town.schedules if rates not in replaced]

    def list_days(self):
        shown = self.list_untouched() + [column.rates for column in self.own]
        return [rates.day for rates in shown]

    def list_cells(self):
        return [(own.rates, cell) for own in self.own for cell in own.rates.list_cells()]

    def list_blank_cells(self):
        return [(rates, cell) for rates, cell in self.list_cells() if not rates.get_price(cell)]

    def describe_cell(self, rates, cell):
        if (rates, cell) not in self.list_cells():
            return None
        charge = rates.charges[cell[0]]
        return charge.label, len(charge.prices), rates.get_price(cell)

    def find_before(self, day):
        """Return the rates that new rates would follow. A mere proposal is passed over."""
        adopted = [rates for rates in self.list_untouched() if rates.status == "published"]
        earlier = [each for each in adopted + [own.rates for own in self.own] if each.day < day]
        return max(earlier, key=lambda rates: rates.day, default=None)

    def take_in(self, public, removes=False):
        self.columns.append(Column(deepcopy(public), deepcopy(public), removes))
        return self.columns[-1]

    def add_years(self, first_day, years, percent):
        source = self.find_before(first_day)
        for year in range(years):
            rates = replace(deepcopy(source), day=add_months(first_day, 12 * year), status="")
            rates.fill(source, percent)
            self.columns.append(Column(rates))
            source = rates

    def can_move(self, months):
        taken = [rates.day for rates in self.list_untouched()]
        moved = [add_months(column.rates.day, months) for column in self.own]
        return self.own[0].rates.day != FIRST_DAY and not set(taken) & set(moved)

    def move(self, months):
        for column in self.own:
            column.rates.day = add_months(column.rates.day, months)

    def drop_year(self, column):
        public = self.find_public(column)
        self.columns.remove(column)
        if public:
            self.take_in(public, removes=True)

    def change_from(self, start, change, *arguments):
        """Call a method of Rates on this column, and on each later one, public or not."""
        for column in self.own:
            if column is start or column.rates.day > start.rates.day:
                change(column.rates, *arguments)
        for public in self.list_untouched():
            changed = deepcopy(public)
            change(changed, *arguments)
            if public.day > start.rates.day and changed != public:
                self.take_in(public).rates = changed

    def list_conflicts(self):
        conflicts = []
        for column in self.columns:
            theirs = self.find_public(column)
            if theirs == column.base:
                continue
            if self._is_all_at_stake(column) or column.take_their_changes(theirs) != column.rates:
                conflicts.append(column)
        return conflicts

    def _is_all_at_stake(self, column):
        return column.removes or self.get_status(column) != column.base.status

    def settle_conflicts(self, side):
        for column in self.list_conflicts():
            theirs = self.find_public(column)
            gives_way = side == "theirs" and self._is_all_at_stake(column)
            if gives_way or (column.removes and theirs is None):
                self.columns.remove(column)
                continue
            if side == "theirs":
                column.rates = column.take_their_changes(theirs)
            column.base = deepcopy(theirs)
            column.rates.status = self.get_status(column)

    def list_outcomes(self):
        """Return what the review should offer."""
        if self.list_conflicts() or self.list_blank_cells():
            return []
        changed = set()
        for column in self.columns:
            if column.removes or column.rates != self.find_public(column):
                changed.add(self.get_status(column))

        outcomes = []
        if changed and "published" not in changed:
            outcomes.append("propose")
        if changed & {"", "published"}:
            outcomes.append("publish")
        if "published" not in changed and self._holds_a_whole_proposal():
            outcomes.append("adopt")
        return [outcome for outcome in outcomes if not self._has_clashing_dates(outcome)]

    def _list_proposed(self, columns):
        return [self.find_public(each) for each in columns if self.get_status(each) == "proposed"]

    def _holds_a_whole_proposal(self):
        proposed = self._list_proposed(self.own)
        if not proposed:
            return False
        return all(step not in self.list_untouched() for step in self.town.list_steps(proposed[0]))

    def _has_clashing_dates(self, outcome):
        starts = [(rates.day, rates.status) for rates in self._list_schedules_after(outcome)]
        for column in self.own:
            day = column.rates.day
            has_new_date = column.base is None or column.base.day != day
            is_proposed = self._choose_status(column, outcome) == "proposed"
            if is_proposed and has_new_date and (day, "published") in starts:
                return True
        return len(set(starts)) < len(starts)

    def _choose_status(self, column, outcome):
        if outcome == "adopt":
            return "published"
        if column.base:
            return column.base.status  # A correction leaves a proposal a proposal.
        return "proposed" if outcome == "propose" else "published"

    def _list_schedules_after(self, outcome):
        # A year that is added to a proposal becomes a step of it.
        removed = [column for column in self.columns if column.removes]
        proposed = self._list_proposed(self.own + removed)
        plan_for_added = proposed[-1].plan if proposed else uuid4()

        schedules = self.list_untouched()
        for column in self.own:
            rates = deepcopy(column.rates)
            rates.status = self._choose_status(column, outcome)
            rates.plan = self.find_public(column).plan if column.base else plan_for_added
            schedules.append(rates)
        return schedules

    def publish(self, outcome):
        self.town.schedules = self._list_schedules_after(outcome)
