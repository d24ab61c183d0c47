"""Every page answers for any rule, on any day, whatever has been typed."""

import re

import pytest

from calculator.questions.registry import list_resident_question_pages
from tests.dice import Dice
from tests.support import load

QUESTION_ROUTES = [question.route for question in list_resident_question_pages()]
LETTER_ROUTES = [route for question in list_resident_question_pages() for route in question.letters]
ROUTES = [*QUESTION_ROUTES, *LETTER_ROUTES, "rates/", "notice/", "block/"]


@pytest.mark.parametrize("seed", range(30))
def test_no_page_fails_and_none_is_a_dead_end(client, db, on_day, seed):
    dice = Dice(seed)
    data, coming = dice.utility(), Dice(seed + 100).utility()["schedules"][0]
    data["schedules"].append(coming | {"effective": "2027-03-01", "status": "proposed"})
    load(data | dice.some(leak_adjustment=dice.choice(["leave_out", "replace", "last_winter"])))
    on_day(f"2026-{dice.randint(1, 12):02}-{dice.randint(1, 28):02}")
    typed = dice.inputs() | dice.some(date="", charge="next", moved_in="6/1/2026", last_billed="40")
    for route in ROUTES:
        for query in ({}, typed, dice.some(0.8, **typed) | {"typed_in": "gal"}):
            response = client.get(f"/sample/{route}", query, follow=True)
            assert response.status_code == 200
            page = response.content.decode()
            assert "%(" not in page
            for name in re.findall(r'<li><a href="#(\w+)"', page):
                assert f'id="{name}"' in page, (route, name)
            if "typed_in" in query and route in QUESTION_ROUTES:
                assert re.search('id="(answer|problems)"', page), route
