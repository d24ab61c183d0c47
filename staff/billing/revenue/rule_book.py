"""Finds the rules for each day, and shares them among schedules that differ only in price."""

from datetime import date

from rates.calendar import Winter, winter_on
from rates.engine import Average, CustomerClass
from rates.engine.exact import ZERO
from rates.engine.kinds import figures_of, with_value
from rates.ratefile.schema import Schedule, Utility
from readers.accounts.export_winter import ClassWinter


class DayRules:
    """The rules for the bills of one day. The schedule's prices are not to be used."""

    def __init__(self, schedule: Schedule, day: date) -> None:
        self.schedule = schedule
        self.day = day
        # A class has no entry if no winter affects its bill on this day.
        self.winters: dict[str, ClassWinter] = {}


class BillingRuleCache:
    """Returns the same objects for the same rules, so that results can be cached by identity."""

    def __init__(self, utility: Utility) -> None:
        self.utility = utility
        self._schedules: dict[str, Schedule] = {}
        self._days: dict[tuple[int, date], DayRules] = {}
        self._winters: dict[tuple[Winter, Average], ClassWinter] = {}

    def find_schedule_with_same_rules(self, schedule: Schedule) -> Schedule:
        """Return the first schedule that was seen with these rules, whatever its prices."""
        return self._schedules.setdefault(_make_schedule_key_ignoring_prices(schedule), schedule)

    def find_rules_for_day(self, alike: Schedule, day: date) -> DayRules:
        key = (id(alike), day)
        if key not in self._days:
            rules = DayRules(alike, day)
            for customer in alike.classes:
                winter = winter_on(self.utility, customer, day)
                if winter and customer.in_season(day):
                    rules.winters[customer.slug] = self._find_class_winter(customer, winter, day)
            self._days[key] = rules
        return self._days[key]

    def _find_class_winter(self, customer: CustomerClass, winter: Winter, day: date) -> ClassWinter:
        assert customer.average is not None
        key = (winter, customer.average)
        if key not in self._winters:
            self._winters[key] = ClassWinter(self.utility, customer, winter, day)
        return self._winters[key]


def _make_schedule_key_ignoring_prices(schedule: Schedule) -> str:
    classes = []
    for customer in schedule.classes:
        for key_path in figures_of(customer, "money"):
            customer = with_value(customer, key_path, ZERO)
        classes.append(customer)
    charges = [charge.model_copy(update={"price": ZERO}) for charge in schedule.charges]
    return repr((classes, schedule.choices, charges))
