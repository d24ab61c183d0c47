"""The history page asks before it shows a bill from numbers that may not be water."""

import html
import re
from io import BytesIO

import pytest

from tests.support import text_of

BARE = "11/12/2025\t9\n12/11/2025\t6\n1/13/2026\t7\n2/11/2026\t5\n3/12/2026\t8\n4/12/2026\t4"
IN_CCF = f"Date\tUsage (CCF)\n{BARE}"
QUESTION = "Is this your water use?"


@pytest.fixture
def post(client, bundled, settings):
    """Sends the form, with the hidden fields of the page before if there is one."""
    settings.UPLOADS_PER_MINUTE = 0

    def send(page=None, query="", **typed):
        fields = {}
        source = page.content.decode().partition('<form id="history"')[2] if page else ""
        for name, value in re.findall(r'type="hidden" name="(\w+)" value="(.*?)"', source):
            fields.setdefault(name, []).append(html.unescape(value))
        return client.post(f"/kirby/history/{query}", fields | typed)

    return send


def december_on(page):
    field = re.search(r'name="use_dec" value="(.*?)"', page.content.decode())
    return field and field[1]


def test_the_rows_and_the_likely_units_are_shown_before_any_bill(post):
    page = post(text=BARE)
    assert (
        "doesn’t say that these numbers are water, or what unit they are in. "
        "Part of your table. The rows in bold are the winter’s bills. Column 1 Column 2 "
        "11/12/2025 9 12/11/2025 6 1/13/2026 7 2/11/2026 5 3/12/2026 8 "
        "The 6 for December is 6 CCF (4,488 gallons) 6 thousand gallons "
        "6 hundred gallons (600 gallons) Something else, or not water Use these bills"
    ) in text_of(page)
    assert page.content.count(b"<tr class=used>") == 3
    assert (december_on(page), b"checked" in page.content) == (None, False)


@pytest.mark.parametrize(
    ("text", "answer", "december"),
    [(BARE, "kgal", "6000"), (BARE, "ccf", "4488"), (IN_CCF, "yes", "4488")],
)
def test_one_answer_gives_the_bills(post, text, answer, december):
    asked = post(text=text)
    assert QUESTION in text_of(asked)
    assert december_on(post(asked, text=text, confirm=answer, answer="")) == december


def test_a_table_that_says_both_takes_no_extra_tap(post):
    assert december_on(post(text=IN_CCF.replace("Usage", "Water"))) == "4488"


def test_no_answer_is_not_taken_for_one(post):
    page = post(post(text=IN_CCF), text=IN_CCF, answer="")
    assert (december_on(page), "Choose one of the answers." in text_of(page)) == (None, True)


def test_after_saying_no_the_resident_can_still_choose_another_unit(post):
    refused = post(post(text=BARE), text=BARE, confirm="no", answer="")
    assert (december_on(refused), "Your table was not used." in text_of(refused)) == (None, True)
    assert december_on(post(refused, text=BARE, unit="hgal")) == "600"


def test_an_answer_can_be_changed_and_does_not_hold_for_another_table(post):
    found = post(post(file=BytesIO(BARE.encode())), confirm="kgal", answer="")
    assert december_on(post(found)) == "6000"
    assert QUESTION in text_of(post(found, change=""))
    assert QUESTION in text_of(post(found, text=BARE.replace("\t6", "\t3")))


def test_changing_the_language_keeps_the_choice_but_does_not_give_it(post):
    page = post(post(text=BARE), "?lang=es", text=BARE, confirm="kgal", reshape="")
    assert "¿Es este su consumo de agua?" in text_of(page)
    assert b'value="kgal" checked' in page.content
    assert december_on(page) is None


def test_a_file_that_is_chosen_after_pasting_is_the_one_that_is_read(post):
    pasted = IN_CCF.replace("\t6", "\t3")
    asked = post(post(text=pasted), text=pasted, file=BytesIO(IN_CCF.encode()))
    found = post(asked, text=pasted, confirm="yes", answer="")
    assert december_on(found) == "4488"
    assert "Your file was read, and not the text that you pasted." in text_of(found)
    assert "12/11/2025\t3" in found.content.decode()


def test_the_api_still_refuses_both(send):
    refusal = send("kirby", BARE.encode(), 422, text=BARE)
    assert refusal["errors"] == {"file": ["Upload a file or paste text, not both."]}


def test_waiting_out_the_upload_limit_does_not_lose_the_file(post, settings):
    asked = post(file=BytesIO(BARE.encode()))
    settings.UPLOADS_PER_MINUTE = 1
    post(asked)
    refused = post(asked, confirm="kgal", answer="")
    settings.UPLOADS_PER_MINUTE = 0
    assert (refused.status_code, december_on(post(refused))) == (429, "6000")


@pytest.mark.parametrize(("unit", "is_open"), [("ccf", True), ("", False)])
def test_a_unit_among_the_options_is_in_view_while_the_page_asks(post, unit, is_open):
    page = post(text=BARE, unit=unit)
    assert QUESTION in text_of(page)
    assert (b'<details class="more" open>' in page.content) == is_open
