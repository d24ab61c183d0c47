"""The sentences that a rule is written in."""

import pytest

from tests.support import load, text_of
from tests.towns import make_town

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("direction", "step", "words"),
    [
        ("half_up", "1", "to the nearest CCF."),
        ("up", "1", "up to the next CCF."),
        ("down", "1", "down to the last full CCF."),
        ("half_up", "2", "to the nearest 2 CCF."),
        ("up", "2", "up to the next 2 CCF."),
        ("down", "2", "down to the last full 2 CCF."),
    ],
)
def test_each_rounding_has_its_sentence(client, direction, step, words):
    home = {"round_billed_to": step, "billed_rounding": direction}
    load(make_town(home, {"round_to": step, "rounding": direction}, unit="ccf"))
    text = text_of(client.get("/sample/rates/"))
    assert f"The result is rounded {words}" in text
    assert f"The volume billed is rounded {words}" in text


@pytest.mark.parametrize(
    ("keep", "count", "sentence"),
    [
        ("highest", 1, "Only the highest of your three bills is used."),
        ("highest", 2, "Only the two highest of your three bills are used."),
        ("lowest", 2, "Only the two lowest of your three bills are used."),
        ("lowest_consecutive", 2, "Only the lowest two in a row of your three bills are used."),
    ],
)
def test_each_way_of_keeping_bills_has_its_sentence(client, keep, count, sentence):
    load(make_town(rule={"keep": keep, "keep_bills": count}))
    assert sentence in text_of(client.get("/sample/rates/"))
