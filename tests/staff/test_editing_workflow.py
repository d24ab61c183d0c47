"""Two clerks edit a town's rates at random, and residents' bills must match a separate model."""

from collections import Counter
from copy import deepcopy
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from itertools import product
from random import Random

import pytest
from django.db import transaction
from django.test import Client
from hypothesis import Phase, note, seed, settings, stateful, strategies

from tests.staff import workflow_model as model
from tests.staff.clerk import open_page, open_rates
from tests.staff.workflow_model import SIZES, Charge, Rates, add_months
from tests.support import load, rate_file

# These are few, so that two drafts often want the same date.
DAYS = [add_months(date(2027, 1, 1), months) for months in range(0, 48, 6)]
ACTIONS = {
    "published": ["Correct the rates", "Correct the rates", "Withdraw the rates"],
    "proposed": ["Amend the proposal", "Amend the proposal", "Take back the proposal"],
}


def write_day(rates):
    return f"{rates.day:%B} {rates.day.day}, {rates.day.year}"


def find_input(page, rates, cell):
    charge = rates.charges[cell[0]]
    size = f" ({SIZES[cell[1]]})" if len(charge.prices) > 1 else ""
    return page.find_cells(f"“{charge.label}”{size}", write_day(rates))[0]


def check_table(page, draft):
    cells = draft.list_cells()
    assert len(page.find_cells()) == len(cells), page
    for rates, cell in cells if draft.is_editable else ():
        assert find_input(page, rates, cell)["value"] == str(rates.get_price(cell) or ""), page


class Clerks(stateful.RuleBasedStateMachine):
    """Each rule finds or starts its own draft, so that no step waits for an unlikely one."""

    def __init__(self, clients, counts):
        super().__init__()
        self.clients = clients
        self.counts = counts
        self.resident = Client()
        self.town = model.Town()
        self.drafts = {}
        self.numbers = iter(range(10, 100))
        self.teardown = partial(transaction.savepoint_rollback, transaction.savepoint())

    @stateful.initialize(number=strategies.integers(0, 2**32))
    def seed_choices(self, number):
        # Hypothesis's own draws repeat too often for the few steps that there is time for.
        self.pick = Random(number).choice

    def send(self, page, button, start=None, **typed):
        """Press a button, and sometimes press it again before the next page has come."""
        if start and "Make this change" in page:
            typed["start"] = page.find_option("start", write_day(start.rates))
        if "Are they one charge?" in page:
            typed["renamed"] = "yes"
        note(f"{page.address}: {button} {typed}")
        result = page.press(button, **typed)
        assert not result.errors, result.errors
        if self.pick(range(6)) == 0:
            self.counts["twice"] += 1
            page.press(button, **typed)
            return result.reload()
        return result

    def pick_price(self):
        return Decimal(self.pick(range(100, 3000))).scaleb(-2)

    def pick_years(self, draft):
        """Add one or two years to the model, and return the fields that ask for the same."""
        taken = draft.list_days()
        day = self.pick([each for each in DAYS if each not in taken] or [add_months(max(taken), 6)])
        years = 1 if add_months(day, 12) in taken else self.pick([1, 2])
        percent = self.pick([0, 3, 7])
        draft.add_years(day, years, percent)
        return {"effective": f"{day:%m/%d/%Y}", "years": years, "increase": percent or ""}

    def start_draft(self, action=None, rates=None):
        page = open_rates(self.pick(self.clients), "sample")
        draft = model.Draft(self.town)
        if action is None:
            typed = self.pick_years(draft) | {"name": f"Draft {next(self.numbers)}"}
            page = self.send(page.follow("Start new rates"), "Make the draft", **typed)
        else:
            steps = self.town.list_steps(rates)
            for step in steps:
                draft.take_in(step, removes=action.startswith(("Withdraw", "Take back")))
            page = self.send(page, f"{action} from {write_day(steps[0])}")
            if page.root.find_id("waiting"):
                page = self.send(page, "Start another draft")
        draft.address = page.address.removesuffix("review/")
        # A clerk who asks again for a draft that nobody has edited gets the same draft.
        return self.drafts.setdefault(draft.address, draft)

    @stateful.rule()
    def start(self):
        rates = self.pick(self.town.schedules)
        action = self.pick([None, *ACTIONS[rates.status]])
        # The first rates are never withdrawn, so that the town always has a calculator.
        if rates.day == model.FIRST_DAY and action:
            action = "Correct the rates"
        draft = self.start_draft(action, rates)
        if not draft.own:
            self.finish(draft)

    def open_editor(self, draft):
        return open_page(self.pick(self.clients), draft.address)

    def pick_draft(self):
        while not any(draft.is_editable for draft in self.drafts.values()):
            self.start()
        return self.pick([draft for draft in self.drafts.values() if draft.is_editable])

    def make_edit(self, draft):
        edits = [self.type_price, self.fill, self.set_cap, self.add_charge, self.change_years]
        edit = self.pick([*edits, self.change_charge, self.change_charge])
        page = self.open_editor(draft)
        check_table(edit(page, draft, self.pick(draft.own)) or page, draft)

    def type_price(self, page, draft, column, cells=()):
        typed = {}
        for rates, cell in cells or [(column.rates, self.pick(column.rates.list_cells()))]:
            rates.set_price(cell, self.pick_price())
            typed[find_input(page, rates, cell)["name"]] = rates.get_price(cell)
        return self.send(page, "Save the prices", **typed)

    def fill(self, page, draft, column):
        source = draft.find_before(column.rates.day)
        if source is None:
            return None
        words = f"fill the column for {column.rates.day:%b} 1, {column.rates.day.year}"
        link = next(each for each in page.root.find_all("a") if each.text.endswith(words))
        percent = self.pick(range(1, 30))
        column.rates.fill(source, percent)
        return self.send(page.open(link["href"]), "Fill the column", increase=percent)

    def set_cap(self, page, draft, column):
        panel = page.open(f"{draft.address}edit/rule/?rule=cap&class=home")
        cap = self.pick([None, 6000, 9000])
        draft.change_from(column, Rates.set_cap, cap)
        if cap is None and "Remove this rule" in panel:
            return self.send(panel, "Remove this rule", column)
        return self.send(panel, "Save", column, cap=cap or "")

    def add_charge(self, page, draft, column):
        # Each has its own threshold, since the site knows a renamed charge by how it is charged.
        number = next(self.numbers)
        charge = Charge(f"Fee {number}", [self.pick([None, self.pick_price()])], number * 100)
        draft.change_from(column, Rates.add_charge, number, charge)
        typed = {"label": charge.label, "price": charge.prices[0] or "", "above": charge.above}
        panel = page.follow("Add a charge")
        return self.send(panel, "Add", column, kind="volume", per=1000, **typed)

    def change_charge(self, page, draft, column):
        number = self.pick(list(column.rates.charges))
        # The charge's row has the name and shape of its first column in the draft.
        shown = next(own.rates.charges[number] for own in draft.own if number in own.rates.charges)
        panel = page.follow(shown.label)
        change = self.pick(["split", "rename", "remove"])
        if change == "split" and len(shown.prices) == 1:
            draft.change_from(column, Rates.split_charge, number)
            return self.send(panel, "Save", column, when="meter")
        # The volume charge is never removed, since a bill needs at least one charge.
        if change == "remove" and number != 1:
            draft.change_from(column, Rates.remove_charge, number)
            return self.send(panel, "Remove this charge", column)
        label = f"Renamed {next(self.numbers)}"
        draft.change_from(column, Rates.rename_charge, number, label)
        return self.send(panel, "Save", column, label=label)

    def change_years(self, page, draft, column):
        change = self.pick(["add", "drop", "move"])
        months = self.pick([6, 12])
        if change == "move" and draft.can_move(months):
            draft.move(months)
            return self.send(page.follow("Move the dates"), "Save", months=months)
        if change == "drop" and column is not draft.own[0]:
            panel = page.follow(f"{column.rates.day:%b} 1, {column.rates.day.year}")
            buttons = {"": "Remove this year", "proposed": "Drop this", "published": "Withdraw"}
            draft.drop_year(column)
            return self.send(panel, buttons[column.rates.status])
        return self.send(page.follow("Add a year"), "Add", **self.pick_years(draft))

    def reach_last_step(self, draft, wanted=None):
        """Settle conflicts, fill in blanks, and review. Return the outcome and its last button."""
        page = self.open_editor(draft)
        assert bool(page.find_links("See what changed")) == bool(draft.list_conflicts())
        if draft.list_conflicts():
            self.counts["conflict"] += 1
            assert not page.review().outcomes
            side = self.pick(["theirs", "own"])
            panel = page.follow("See what changed")
            radios = [each for each in panel.root.find_all("input") if each["value"] == side]
            page = self.send(panel, "Save these", **{each["name"]: side for each in radios})
            draft.settle_conflicts(side)
        check_table(page, draft)
        if draft.list_blank_cells() and draft.is_editable:
            assert not page.review().outcomes
            page = self.type_price(page, draft, None, draft.list_blank_cells())

        review = page.review()
        assert review.outcomes == draft.list_outcomes(), review
        if not review.outcomes:
            return None, None
        outcome = wanted if wanted in review.outcomes else self.pick(review.outcomes)
        last_step = review.choose(outcome)
        typed = {"reason": "As the council voted"} | last_step._accept_all()
        if last_step.root.find_id("id_hearing"):
            typed["hearing"] = model.HEARING
        return outcome, partial(self.send, last_step, last_step.final_label, **typed)

    def finish(self, draft, wanted=None):
        outcome, press = self.reach_last_step(draft, wanted)
        if outcome is None or wanted == "discard":
            self.send(self.open_editor(draft).follow("Discard"), "Discard the draft")
        else:
            self.counts[outcome] += 1
            if outcome == "publish" and any(own.rates.status == "proposed" for own in draft.own):
                self.counts["kept a proposal"] += 1
            self.check_bills()  # Nothing has reached residents yet.
            assert press().address.endswith("/overview/")
            draft.publish(outcome)
        del self.drafts[draft.address]
        self.check_bills()

    @stateful.rule()
    def edit(self):
        draft = self.pick_draft()
        for _ in range(self.pick([1, 2, 3])):
            if draft.is_editable:
                self.make_edit(draft)
        if self.pick([True, False]):
            self.finish(self.pick(list(self.drafts.values())), self.pick([None] * 4 + ["discard"]))

    @stateful.rule()
    def propose_or_adopt(self):
        proposed = self.town.list_by_status("proposed")
        if proposed and self.pick([True, True, False]):
            self.finish(self.start_draft("Adopt the proposal", self.pick(proposed)), "adopt")
        else:
            self.finish(self.start_draft(), "propose")

    @stateful.rule()
    def edit_the_same_rates_in_two_drafts(self):
        rates = self.pick(self.town.schedules)
        for _ in range(2):
            draft = self.start_draft(ACTIONS[rates.status][0], rates)
            if draft.is_editable:
                self.make_edit(draft)
        for draft in list(self.drafts.values())[-2:]:
            self.finish(draft)

    @stateful.rule()
    def type_in_an_earlier_page(self):
        """The price is saved unless someone has since changed that very cell."""
        self.counts["back"] += 1
        draft = self.pick_draft()
        page = self.open_editor(draft)
        rates, cell = self.pick(draft.list_cells())
        name = find_input(page, rates, cell)["name"]
        before = draft.describe_cell(rates, cell)
        self.make_edit(draft)

        note(f"Back to {page.address}, to type 31.07 in {name}")
        result = page.press("Save the prices", **{name: "31.07"})
        if draft.describe_cell(rates, cell) == before:
            rates.set_price(cell, Decimal("31.07"))
        else:
            assert "changed" in result or "removed" in result, result
        check_table(self.open_editor(draft), draft)

    @stateful.rule()
    def publish_from_an_earlier_page(self):
        """A last step publishes nothing once the draft or the public rates have changed."""
        draft = self.pick_draft()
        outcome, press = self.reach_last_step(draft)
        before = deepcopy([self.town.schedules, [column.rates for column in draft.own]])
        self.pick([partial(self.make_edit, draft), self.propose_or_adopt])()
        if outcome and before != [self.town.schedules, [column.rates for column in draft.own]]:
            self.counts["back"] += 1
            assert not press().address.endswith("/overview/")

    @stateful.invariant()
    def check_bills(self):
        days = {rates.day for rates in self.town.schedules}
        for draft in self.drafts.values():
            days.update(draft.list_days())
        for effective, offset, size in product(days, (-1, 0, 1), SIZES):
            day = effective + timedelta(offset)
            query = {"date": day, "use": model.GALLONS_USED, "choice_meter": size}
            if offset < 1:
                query["include"] = "plan"
            response = self.resident.get("/api/v1/utilities/sample/estimate/", query)
            assert response.status_code == (422 if day < model.FIRST_DAY else 200), response.json()
            answer = response.json()
            assert answer.get("total") == self.town.calculate_bill(day, size), query
            if "total" in answer and "include" in query:
                plan = [(row["effective"], row["status"], row["total"]) for row in answer["plan"]]
                assert plan == self.town.calculate_plan(day, size), query


@pytest.fixture
def clients(staff, christmas_eve):
    load(rate_file({}, schedules=model.Town().write_schedules()))
    clients = [Client(), Client()]
    for number, client in enumerate(clients):
        user = staff("Publishers", "sample")
        user.username = f"clerk-{number}"
        user.save()
        client.force_login(user)
    return clients


@pytest.mark.slow
def test_residents_get_the_bills_that_the_clerks_asked_for(clients):
    counts = Counter()
    wanted = {"publish", "propose", "adopt", "conflict", "twice", "back", "kept a proposal"}
    limits = settings(max_examples=5, stateful_step_count=6, phases=[Phase.generate])
    # Hypothesis's choices shift as the code changes, so a run that misses a step gets another.
    for number in range(5):
        machine = seed(number)(partial(Clerks, clients, counts))
        stateful.run_state_machine_as_test(machine, settings=limits)
        if counts.keys() >= wanted:
            break
    assert counts.keys() >= wanted


def test_taking_their_price_does_not_make_two_charges_of_a_renamed_one(clients):
    rates = open_rates(clients[0], "sample")
    page = rates.press("Amend").follow("Base").save(when="meter")
    page.type_cells("large", "20", "21").finish("propose")
    own = rates.press("Amend").follow("Base").save(label="Customer")
    theirs = open_rates(clients[1], "sample").press("Amend").press("Start another draft")
    theirs.type_cells("large", "22", "23").finish("propose")
    panel = own.reload().follow("See what changed")
    names = [each["name"] for each in panel.root.find_all("input") if each["value"] == "theirs"]
    assert not panel.save(**dict.fromkeys(names, "theirs")).find_cells("Customer")
