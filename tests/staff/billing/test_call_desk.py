"""Finding a caller's account, and who may."""

import re
from urllib.parse import urlsplit

import pytest
from django.test import Client

from rates.models import Draft, Utility
from staff.billing.kept_file import ACCOUNTS_PER_PART
from staff.billing.search import make_search_index_line, search_account_index
from staff.models import AccountRun, BillingAccess, RunFile, RunJob
from tests.staff.billing.town_exports import LEAKY, make_home, make_row
from tests.staff.clerk import start_new_rates
from tests.staff.test_roles import FORM, export, list_addresses
from tests.support import text_of

CUSTOMERS = [
    ("00-101", "García, Ana", "112 Elm St"),
    ("1010", "O'Brien, Ben", "12 Elm St"),
    ("A7", "Søren Smith-Jones", "9 North Oak Road"),
]


@pytest.mark.parametrize(
    ("typed", "whole_number", "partial"),
    [
        ("101", [0], [1]),
        ("00101", [0], []),
        ("a-7", [2], []),
        ("010", [], [0, 1]),
        ("GARCIA", [], [0]),
        ("ana garcía", [], [0]),
        ("obrien,ben", [], [1]),
        ("jones", [], [2]),
        ("12 elm", [], [1, 0]),
        ("12 Elm Street", [], [1, 0]),
        ("9 n oak rd", [], [2]),
        ("north road", [], [2]),
        ("north rd", [], [2]),
        ("soren-jones", [], [2]),
        ("garcia oak", [], []),
        ("?!", [], []),
    ],
)
def test_what_a_search_finds(typed, whole_number, partial):
    index = b"".join(make_search_index_line(number, about) for number, *about in CUSTOMERS)
    assert search_account_index(index, typed) == (whole_number, partial)


@pytest.fixture
def run(upload):
    rows = []
    for number, name, address in CUSTOMERS:
        rows += make_home(number, name=name, address=address)
    rows += make_home("55", "33.00", LEAKY, 3600, name="<b>Reed", address="5 Mill Rd")
    rows += [*make_home("66"), make_row("66", "2026-01-20", "#VALUE!")]
    return upload(rows, keep=["Name", "Address"])


@pytest.fixture
def desk(staff, run):
    client = Client()
    client.force_login(staff("Look-up only", "sample", "kirby"))
    return client


def look_up(client, run, typed):
    return client.post(run + "account/", {"account": typed}, follow=True)


@pytest.mark.parametrize(
    ("typed", "says"),
    [
        ("brien", "Account 1010 Name: O'Brien, Ben Address: 12 Elm St The bill for July 2026"),
        ("elm", "Accounts that match Account 00-101 García, Ana 112 Elm St Account 1010"),
        ("112 elm", "Account 00-101 Name: García"),
        ("2 elm garcia", "Accounts that match Account 00-101"),
        ("101", "Other accounts that match Account 1010"),
        ("mill", "Name: <b>Reed"),
        (
            "mill",
            "on file. The average on file is 3,600 gallons, which gives $33.00.",
        ),
        ("66", "Row 22: “#VALUE!” is not an amount of water."),
        ("66", "January 20, 2026 22"),
    ],
)
def test_a_caller_is_found(desk, run, typed, says):
    response = look_up(desk, run, typed)
    assert says in text_of(response)
    assert b"<b>Reed" not in response.content


def test_the_answer_has_an_address_of_its_own_with_nothing_that_was_typed(desk, run):
    (address, _status), *_others = look_up(desk, run, "garcia").redirect_chain
    assert address == run + "account/0/"
    assert urlsplit(look_up(desk, run, "elm").redirect_chain[0][0]).query == "found=0-1"
    assert "García" in text_of(desk.get(address))
    assert "The bill for February 2026" in text_of(desk.get(address + "?date=2026-02-15"))
    assert "The bill for July 2026" in text_of(desk.get(address + "?date=0001-01-01"))
    assert desk.get(run + "account/5/").status_code == 404
    assert "Accounts that match" not in text_of(desk.get(run + "account/?found=5-x"))


def test_every_part_of_a_large_file_can_be_reached(publisher, upload):
    count = 2 * ACCOUNTS_PER_PART + 1
    run = upload([row for n in range(count) for row in make_home(f"N{n}X")])
    for number in (0, ACCOUNTS_PER_PART - 1, ACCOUNTS_PER_PART, count - 1):
        assert f"Account N{number}X " in text_of(look_up(publisher, run, f"n{number}x"))
    too_many = look_up(publisher, run, "N1")
    assert "Type more" in text_of(too_many)
    assert b'value="N1"' in too_many.content

    def list_page(query):
        return re.findall(r"N(\d+)X", text_of(publisher.get(f"{run}list/matches/?{query}")))

    assert list_page("page=2") == [str(n) for n in range(100, 200)]
    assert list_page("page=99") == ["400"]


def test_an_account_on_another_cycle_opens_at_its_last_bill(publisher, upload):
    rows = make_home("1") + make_home("2")
    rows[-1][3] = "2026-06-15"
    assert "The bill for June 2026" in text_of(look_up(publisher, upload(rows), "2"))


def test_a_look_up_in_a_deleted_upload_says_so_on_a_staff_page(publisher, desk, run):
    assert "Yes, delete it" in publisher.get(run + "delete/").content.decode()
    assert AccountRun.objects.exists()
    publisher.post(run, {"delete": "1"})
    response = look_up(desk, run, "101")
    assert (response.status_code, b"They may have been deleted" in response.content) == (404, True)
    sample = Utility.objects.get(slug="sample")
    assert "Ask an editor" in text_of(desk.get(f"/admin/rates/utility/{sample.pk}/look-up/"))


def test_a_new_unit_stops_the_kept_bills_from_being_calculated(desk, publisher, run):
    Utility.objects.filter(slug="sample").update(unit="kgal", revision="other")
    assert "cannot be calculated now" in text_of(look_up(desk, run, "101"))
    assert "upload the file again" in text_of(publisher.get(run))
    publisher.post(run, {"day": "2026-02-15"})
    assert AccountRun.objects.get().day.month == 7


def list_run_addresses(run):
    pages = ["", "averages/", "reading/", "downloads/", "delete/", "council/", "list/matches/"]
    pages += ["list/leaks/", "matches.csv", "averages.csv", "leaks.csv", "rows.csv"]
    pages += ["options/", "options.csv", "year.csv"]
    return [run + page for page in pages] + [run[:-1] + ".csv"]


POSTS = (
    {"delete": "1"},
    {"cancel": "1", "stop_job": "1", "forget": "1"},
    {"hours_kept": "2160"},
    {"day": "2026-02-15"},
    FORM,
)


def describe_uploads():
    runs = AccountRun.objects.values_list("pk", "day", "hours_kept", "touched", "state")
    return list(runs), RunFile.objects.count(), RunJob.objects.count()


def test_the_look_up_role_can_do_nothing_else(desk, publisher, run):
    start_new_rates(publisher, "kirby", "4/1/2090")
    kirby = Utility.objects.get(slug="kirby")
    before = (export(kirby), describe_uploads(), Utility.objects.count())
    addresses = list_run_addresses(run) + list_addresses(kirby, Draft.objects.get())
    addresses += [f"/admin/rates/utility/{page}/" for page in ("add", "import", "samples")]
    addresses += ["/admin/auth/user/", run.rpartition("accounts/")[0] + "accounts/record/"]

    opened = set()
    for address in addresses:
        for response in (desk.get(address), *(desk.post(address, data) for data in POSTS)):
            is_sent_home = urlsplit(response.get("Location", "")).path == "/admin/"
            if response.status_code not in (403, 404, 405) and not is_sent_home:
                opened.add(address)
    assert opened == {f"/admin/rates/utility/{kirby.pk}/look-up/"}
    assert (export(kirby), describe_uploads(), Utility.objects.count()) == before

    # No page that it can open leads to one that it cannot.
    for page in (desk.get("/admin/"), look_up(desk, run, "101"), look_up(desk, run, "nobody")):
        for link in set(re.findall(r'<a [^>]*href="(/admin/[^"]*)"', page.content.decode())):
            assert desk.get(link, follow=True).status_code == 200, link


@pytest.mark.parametrize("role", ["Look-up only", "Editors", "Publishers"])
def test_another_utilitys_staff_reach_none_of_it(publisher, run, role, django_user_model):
    user = django_user_model.objects.create_user("stranger", is_staff=True)
    user.groups.add(user.groups.model.objects.get(name=role))
    garland = Utility.objects.get(slug="garland")
    user.utilities.add(garland)
    stranger = Client()
    stranger.force_login(user)

    sample = run.rpartition("accounts/")[0]
    theirs = [
        *list_run_addresses(run),
        run + "account/",
        run + "account/?found=0",
        run + "account/0/",
    ]
    publisher.post(run + "options/")
    for address in theirs:
        assert publisher.get(address).status_code == 200
    under_garland = [each.replace(sample, f"/admin/rates/utility/{garland.pk}/") for each in theirs]
    before = (describe_uploads(), BillingAccess.objects.count())
    for address in (*theirs, *under_garland, sample + "look-up/", sample + "accounts/record/"):
        for data in (*POSTS, {"account": "101"}):
            assert stranger.post(address, data).status_code == 404, address
        assert stranger.get(address).status_code == 404, address
    assert (describe_uploads(), BillingAccess.objects.count()) == before
