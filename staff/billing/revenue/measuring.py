"""Finds what each bill is charged on, such as its volume and units, before prices are applied."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from rates.engine import CustomerClass, Usage
from rates.engine.average import own_average
from rates.engine.estimate import estimate, find_billed_volume
from rates.engine.exact import ZERO, Fraction
from rates.engine.trace import Untraced
from rates.inputs.case import Case, read_case
from rates.inputs.names import Given, Value
from rates.inputs.reader import InvalidInput
from rates.ratefile.schema import Utility
from readers.accounts.account import CannotBill, Failure
from readers.accounts.account_history import ExportFacts
from readers.accounts.export_details import (
    choose_class_code_for_month,
    read_living_units_and_choices,
)
from readers.accounts.export_winter import (
    ClassWinter,
    WinterBillReader,
    gather_account_opening_facts,
)
from readers.accounts.stand_ins import WinterCompleter
from readers.accounts.year_bills import AccountBills, YearBill
from readers.cells.periods import to_month_number
from staff.billing.revenue.assumptions import Assumption
from staff.billing.revenue.rule_book import DayRules


class ChargedOn(NamedTuple):
    """All that a bill's amount depends on, apart from the prices."""

    customer: str
    # The volume is None for a flat amount.
    volume: Fraction | None
    units: int | None
    days: int | None
    chosen: tuple[tuple[str, str], ...]


class MeasuredBill(NamedTuple):
    charged_on: ChargedOn
    assumptions: tuple[Assumption, ...]


class _SharedCase(NamedTuple):
    """What is the same for every bill that one account has under one winter's average."""

    # This usage holds the calculated average instead of the winter's bills.
    usage: Usage
    depends_on_use: bool
    depends_on_days: bool
    # A bill that depends on neither its own use nor its own days is charged on this.
    measured: MeasuredBill


class _WinterFound(NamedTuple):
    # The parameters are None if no winter affects the bill, as out of season or for a class on
    # actual use.
    parameters: frozenset[tuple[str, Value]] | None
    assumptions: tuple[Assumption, ...] = ()


_NO_WINTER = _WinterFound(None)


class ExportTerms:
    """Holds what is the same for every account of an export."""

    def __init__(self, utility: Utility, facts: ExportFacts, usual_class: str) -> None:
        """Set up an export. `usual_class` is the slug to use if the file has no class column."""
        self.utility = utility
        self.facts = facts
        self.usual_class = usual_class
        # A case with no winter depends only on the account's details, so accounts can share it.
        self.cases_without_a_winter: dict[tuple[object, ...], _SharedCase] = {}


class BillQuantityFinder:
    """Finds what each bill of one exported account is charged on. Methods raise CannotBill."""

    def __init__(self, terms: ExportTerms, account: AccountBills) -> None:
        self.terms = terms
        self.facts = terms.facts
        self.account = account
        self.records = account.billed.records or account.history.records

        columns = self.facts.detail_columns.values()
        different_cells = set()
        for column in columns:
            different_cells.update([(column, row.cells[column]) for row in self.records])
        self.has_changing_details = len(different_cells) > len(columns)
        self._details: dict[int, dict[str, str]] = {}
        self._winters: dict[ClassWinter, _WinterFound] = {}
        self._cases: dict[tuple[object, ...], _SharedCase] = {}

    def find_billable_quantities(self, bill: YearBill, rules: DayRules) -> MeasuredBill:
        details = self._find_class_units_and_choices(rules)
        winter = self._get_cached_winter_parameters(rules.winters.get(details["customer"]))
        key = (id(rules.schedule), winter.parameters, *details.values())
        cases = self._cases
        if winter.parameters is None:
            cases = self.terms.cases_without_a_winter
        shared = cases.get(key)
        if shared is None:
            parameters = {**details, **dict(winter.parameters or ())}
            shared = self._build_usage_shared_by_bills(rules, parameters)
            cases[key] = shared

        measured = shared.measured
        if shared.depends_on_use or shared.depends_on_days:
            measured = _find_quantities_from_use_and_days(bill, shared, rules)
        if winter.assumptions:
            return MeasuredBill(measured.charged_on, winter.assumptions + measured.assumptions)
        return measured

    def _find_class_units_and_choices(self, rules: DayRules) -> dict[str, str]:
        """Return the parameters for the account's class, living units and answers on a day."""
        key = id(rules.schedule)
        if key not in self._details or self.has_changing_details:
            month = to_month_number(rules.day)
            details = read_living_units_and_choices(self.records, self.facts, month)
            self._details[key] = details | {
                "customer": self._find_customer_class(rules, month).slug
            }
        return self._details[key]

    def _find_customer_class(self, rules: DayRules, month: int) -> CustomerClass:
        schedule = rules.schedule
        if "class" not in self.facts.detail_columns:
            return schedule.customer(self.terms.usual_class) or schedule.classes[0]
        code, _remark = choose_class_code_for_month(self.records, self.facts, month)
        customer = schedule.customer(self.facts.classes[code])
        if customer is None:
            raise CannotBill(Failure("class", f"Those rates have no class for {code}."))
        return customer

    def _build_usage_shared_by_bills(self, rules: DayRules, parameters: Given) -> _SharedCase:
        # Any use will do to read the case, since each bill later supplies its own.
        case = _read_case_or_raise_cannot_bill(
            self.terms.utility, {**parameters, "use": ZERO}, rules
        )
        usage = _replace_bills_with_average(case)
        needs = case.selection.needs
        if needs.is_flat_rate:
            usage = usage._replace(use=None)
        volume = find_billed_volume(rules.schedule, usage)
        assumptions: list[Assumption] = []
        if "class" not in self.facts.detail_columns and len(rules.schedule.classes) > 1:
            assumptions.append("class")
        # Credit meters are mentioned only if the file has no amounts. Few accounts have one, and
        # the amounts billed would show if many did.
        if needs.credit and not self.facts.charged_months:
            assumptions.append("credit")
        measured = _bundle_quantities_and_assumptions(case, volume, assumptions)
        return _SharedCase(usage, usage.use is not None, needs.days, measured)

    def _get_cached_winter_parameters(self, winter: ClassWinter | None) -> _WinterFound:
        if winter is None:
            return _NO_WINTER
        if winter not in self._winters:
            self._winters[winter] = self._read_winter_parameters(winter)
        return self._winters[winter]

    def _read_winter_parameters(self, winter: ClassWinter) -> _WinterFound:
        account = self.account
        history = account.history
        # An account that was not open before the file began opened during it, however late the file
        # starts.
        file_starts = None
        if account.bill_days.was_open_before_the_file:
            file_starts = self.facts.starts
        first_day = min(history.list_water_bill_dates(), default=date.max)
        opening = gather_account_opening_facts(history, first_day, file_starts)

        completer = WinterCompleter(account.read_meters, account.bill_days)
        reading = WinterBillReader(
            winter, history.records, opening, completer.fill_in_missing_bills_and_days
        )
        reading.fill_in_winter_parameters(account.read_meters)
        assumptions: tuple[Assumption, ...] = ()
        if completer.has_other_season:
            assumptions += ("other_season",)
        elif completer.has_stand_ins:
            assumptions += ("winter",)
        starts_after_winter = account.bill_days.file.first_day >= winter.winter.first_bill_is_before
        if starts_after_winter and reading.parameters.get("account") == "new":
            assumptions += ("new",)
        if completer.has_assumed_days or reading.lacking == "days":
            assumptions += ("winter_days",)
        if reading.lacking == "earlier_winters":
            assumptions += ("earlier_winters",)
        return _WinterFound(frozenset(reading.parameters.items()), assumptions)


def _find_quantities_from_use_and_days(
    bill: YearBill, shared: _SharedCase, rules: DayRules
) -> MeasuredBill:
    """Return what a bill is charged on, where that depends on the bill's own use or days."""
    usage = shared.usage
    charged_on, assumptions = shared.measured
    if shared.depends_on_use:
        if bill.use is None:
            raise CannotBill(Failure("use", bill.fault or "The file gives none of its water use."))
        usage = usage._replace(use=bill.use)
        if bill.has_stand_in_use and bill.is_in_file:
            assumptions += ("use",)
    if shared.depends_on_days:
        usage = usage._replace(days=bill.days)
        if bill.days is None:
            assumptions += ("days",)

    volume = find_billed_volume(rules.schedule, usage)
    charged_on = ChargedOn(usage.customer, volume, usage.units, usage.days, charged_on.chosen)
    return MeasuredBill(charged_on, assumptions)


def find_quantities_for_listed_account(
    utility: Utility, parameters: Given, usual_class: str, rules: DayRules
) -> MeasuredBill:
    """Return what the one bill in a list's row is charged on. Raises CannotBill."""
    slug = parameters.get("customer") or usual_class
    case = _read_case_or_raise_cannot_bill(
        utility, {**parameters, "customer": slug, "date": ""}, rules
    )
    bill = estimate(rules.schedule, case.usage, with_steps=False)
    assumptions: list[Assumption] = []
    if not parameters.get("customer") and len(rules.schedule.classes) > 1:
        assumptions.append("class")
    if case.selection.needs.credit and "credit" not in parameters:
        assumptions.append("credit")
    if bill.kind == "maximum":
        assumptions.append("ceiling")
    if case.usage.average is not None:
        assumptions.append("average")
    return _bundle_quantities_and_assumptions(case, bill.billed_volume, assumptions)


def _read_case_or_raise_cannot_bill(utility: Utility, parameters: Given, rules: DayRules) -> Case:
    try:
        return read_case(utility, parameters, rules.day, rules.schedule)
    except InvalidInput as error:
        raise CannotBill.from_invalid_input(error) from None


def _replace_bills_with_average(case: Case) -> Usage:
    usage = case.usage
    rule = case.customer.for_units(usage.units).sewer_average
    if rule is None or not usage.bills:
        return usage
    average, _counted = own_average(rule, usage, Untraced())
    return usage._replace(bills=(), average=average, new_account=average is None)


def _bundle_quantities_and_assumptions(
    case: Case, volume: Fraction | None, assumptions: Sequence[Assumption]
) -> MeasuredBill:
    usage = case.usage
    chosen = tuple(case.selection.chosen.items())
    charged_on = ChargedOn(usage.customer, volume, usage.units, usage.days, chosen)
    return MeasuredBill(charged_on, (*assumptions, *_list_assumed_answers_and_units(case)))


def _list_assumed_answers_and_units(case: Case) -> list[Assumption]:
    assumptions: list[Assumption] = []
    if case.selection.chosen and _lacks_answer_to_pricing_question(case):
        assumptions.append("answer")
    if case.selection.needs.optional_units and case.usage.units is None:
        assumptions.append("units")
    return assumptions


def _lacks_answer_to_pricing_question(case: Case) -> bool:
    """Return True if a sewer charge goes by a question that the file does not answer."""
    for charge in case.schedule.charges_for(case.customer):
        if any(not case.parameters.get(f"choice_{slug}") for slug in charge.when):
            return True
    return False
