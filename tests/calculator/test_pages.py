import re
from decimal import ROUND_HALF_UP, Decimal

import pytest
from icalendar import Calendar

from rates.models import Utility
from tests.support import (
    CEDAR_HILL,
    DATA,
    KIRBY,
    MODEST,
    bundled_file,
    link_in,
    load,
    rate_file,
    text_of,
)

pytestmark = pytest.mark.usefixtures("bundled", "christmas_eve")


def asked(response):
    return re.findall(r'<input type="text" id="(\w+)"', response.content.decode())


@pytest.mark.parametrize(
    ("path", "fields"),
    [
        ("/kirby/", "use_dec use_jan use_feb"),
        ("/kirby/?entry=average", "average"),
        ("/kirby/?entry=readings", "read_start read_dec read_jan read_feb"),
        ("/kirby/?account=new&reshape=1", "use"),
        ("/kirby/check/", "billed last_billed use_dec use_jan use_feb days use last_average"),
        ("/kirby/leak/?average=4330", "use_dec use_jan use_feb usual"),
        ("/kirby/leak/", "use_dec usual"),
        ("/kirby/new/", "moved_in"),
        ("/cedarburg/", "use_jan use_feb use_mar use_apr use_may use"),
        ("/cedarburg/?date=2027-02-01", "use"),
        ("/fountain/?account=new&reshape=1", ""),
        ("/garland/?customer=apartment", "use units"),
        ("/cedarburg/?customer=commercial", "use credit"),
    ],
)
def test_the_form_asks_only_what_the_case_needs(client, path, fields):
    response = client.get(path)
    is_about_one_bill = "/leak/" not in path and "/new/" not in path
    assert asked(response) == fields.split() + ["date"] * is_about_one_bill
    assert "something to correct" not in text_of(response)


def test_an_error_keeps_what_was_typed_as_text(client):
    page = client.get('/kirby/?use_dec="><script>&use_jan=5,000').content.decode()
    assert 'value="&#34;&gt;&lt;script&gt;"' in page
    assert 'value="5,000"' in page
    assert 'href="#use_feb"' in page


def test_a_mistake_in_a_follow_up_leaves_the_bill_standing(client):
    page = text_of(client.get(f"/kirby/?{KIRBY}&billed=36,66"))
    assert "$36.66 a month" in page
    assert "more than one way" in page


def test_htmx_gets_a_fragment_and_an_address_that_pins_the_day(client):
    response = client.get("/fountain/?average=4000&use_dec=&unit=", headers={"HX-Request": "true"})
    assert b"<html" not in response.content
    assert response["HX-Push-Url"] == "/fountain/?average=4000&as_of=2026-12-24"
    assert "HX-Request" in response["Vary"]
    restored = client.get(
        "/fountain/", headers={"HX-Request": "true", "HX-History-Restore-Request": "true"}
    )
    assert b"<html" in restored.content


def test_a_unit_slip_in_one_bill_offers_to_mend_that_bill_alone(client):
    page = client.get(f"/kirby/?{KIRBY.replace('3000', '3')}")
    assert "$36.66 a month" in text_of(client.get(link_in(page, "In thousands of gallons")))


def test_cedar_hills_fee_table_has_its_notices_rows(client):
    page = text_of(client.get("/cedar-hill/rates/"))
    for tenths in range(10, 101):
        thousands = Decimal(tenths) / 10
        fee = (thousands * Decimal("8.75")).quantize(Decimal("0.01"), ROUND_HALF_UP)
        assert f" {thousands:.1f} ${fee} " in page
    assert "prints $9.62" in page
    assert "prints $69.85" in page


def test_the_rates_page_links_to_other_schedules(client):
    assert "$10.40 a month" in text_of(client.get("/garland/rates/"))
    assert b"/garland/rates/?date=2021-09-30" in client.get("/garland/rates/").content
    assert "$9.40 a month" in text_of(client.get("/garland/rates/?date=2021-09-30"))


def test_a_quarterly_bill_says_so(client):
    load((DATA / "utilities" / "bristol.json").read_bytes())
    pages = text_of(client.get("/bristol/?use_mar=400")) + text_of(client.get("/bristol/rates/"))
    assert "$37.21 a quarter" in pages
    assert "a month" not in pages


def test_the_home_page_searches_and_leads_straight_to_an_only_utility(client):
    assert "Garland" not in text_of(client.get("/?q=cedar"))
    assert "Cedar Hill" in text_of(client.get("/?q=cedarhill"))
    Utility.objects.exclude(slug="kirby").delete()
    assert client.get("/?lang=es")["Location"] == "/kirby/?lang=es"


def test_the_review_request_has_the_working_and_the_contact(client):
    page = text_of(client.get("/fountain/review/?account=new&billed=50"))
    for words in ("I was billed $50.00", "$36.25", "4,280", "719-382-5303", "December 24, 2026"):
        assert words in page
    assert client.get(f"/cedar-hill/review/?{MODEST}").status_code == 302


def test_the_reminder_is_a_calendar_of_the_utilitys_dates(client):
    events = Calendar.from_ical(client.get("/kirby/reminder.ics").content).walk("VEVENT")
    assert [f"{event['dtstart'].dt:%m-%d}" for event in events] == ["11-15", "02-15", "04-01"]


def test_a_reminder_for_february_29_recurs_every_year(client, on_day):
    on_day("2027-12-01")
    events = Calendar.from_ical(client.get("/fountain/reminder.ics").content).walk("VEVENT")
    (leap,) = (event for event in events if f"{event['dtstart'].dt:%m-%d}" == "02-29")
    assert leap["rrule"].to_ical() == b"FREQ=YEARLY;BYMONTHDAY=-1;BYMONTH=2"


def test_only_listed_sites_may_frame_the_embedded_page(client):
    load(bundled_file("kirby") | {"embed_origins": ["https://www.example.gov"]})
    embedded = client.get("/kirby/?embed=1")
    assert "frame-ancestors https://www.example.gov" in embedded["Content-Security-Policy"]
    assert "X-Frame-Options" not in embedded
    assert b"<header" not in embedded.content
    for path in ("/kirby/", "/garland/?embed=1"):
        assert "frame-ancestors 'none'" in client.get(path)["Content-Security-Policy"]


def test_every_link_carries_the_language_and_the_embedding(client):
    page = client.get(f"/cedar-hill/?{CEDAR_HILL}&billed=1&lang=es&embed=1").content.decode()
    links = re.findall(r'<a [^>]*href="(/[^"]*)"', page)
    assert len(links) >= 4
    assert all("lang=es" in link and "embed=1" in link for link in links)


def test_staff_text_stays_text(client):
    data = bundled_file("kirby") | {"name": "<b>x", "phone": "<b>x", "appeal_advice": "<b>x"}
    schedule = data["schedules"][0]
    schedule["citation"] = schedule["notes"] = schedule["charges"][0]["label"] = "<b>x"
    schedule["classes"][0]["name"] = schedule["classes"][0]["average"]["name"] = "<b>x"
    load(data)
    leaky = KIRBY.replace("3000", "30000") + "&billed=100"
    routes = ("", "check/", "winter/", "leak/", "new/", "rates/", "review/", "leak/request/")
    for path in ("/", *(f"/kirby/{route}?{leaky}" for route in routes)):
        page = client.get(path).content
        assert b"&lt;b&gt;x" in page
        assert b"<b>x" not in page


def test_the_404_and_500_pages_are_the_sites_own(client, monkeypatch):
    assert b"Page not found" in client.get("/nowhere/").content
    monkeypatch.setattr("calculator.visit.read_inputs_and_calculate_answer", None)
    client.raise_request_exception = False
    response = client.get(f"/kirby/?{KIRBY}")
    assert (response.status_code, b"problem is with this site" in response.content) == (500, True)


def test_a_daily_average_with_no_days_is_not_called_a_month(client, db):
    average = {"months": ["feb"], "standard_days": "1", "prorate": True}
    load(rate_file({"basis": "average", "average": average}))
    bill = "/sample/?use_feb=9000&days_feb=30"
    assert "$300.00 with one day’s water" in text_of(client.get(bill))
    assert "$9,300.00 for the month" in text_of(client.get(f"{bill}&days=31"))


def test_a_browser_set_to_spanish_is_offered_it_until_it_chooses(client):
    spanish = {"Accept-Language": "es-MX,es;q=0.9"}
    assert "Leer esta página en español" in text_of(client.get("/kirby/", headers=spanish))
    assert "Leer esta" not in text_of(client.get("/kirby/"))
    chosen = client.get("/kirby/?lang=en", headers=spanish)
    assert "Leer esta" not in text_of(client.get(link_in(chosen, "I had a leak"), headers=spanish))


def test_the_rates_page_leads_with_prices_and_shows_once_what_classes_share(client):
    page = text_of(client.get("/garland/rates/"))
    assert page.count("$10.40 a month") == page.count("March bills count") == 1
    assert page.index("$10.40 a month") < page.index("March bills count")


def test_blank_days_give_one_error_and_an_offer(client):
    bills = "/cedar-hill/?use_nov=3000&use_dec=9000&use_jan=3100&use_feb=2800"
    assert len(re.findall(r'href="#days_', client.get(bills).content.decode())) == 1
    # 8,900 gallons in 89 days: 2,700 billed, and 10.60 + 1.7 x 8.75.
    assert "$25.48 a month" in text_of(client.get(bills + "&calendar_days=1"))
