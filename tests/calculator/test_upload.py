"""What the history page carries from one table to the next."""

import re

from tests.support import text_of

TWO_COLUMNS = "Date,Usage A,Usage B\n12/14/25,3000,4100\n1/14/26,5000,4700\n2/14/26,{},3900"
QUESTION = "More than one column could be the water used"


def sent_again(client, page, **typed):
    hidden = re.findall(r'type="hidden" name="(\w+)" value="(.*?)"', page.content.decode())
    return client.post("/kirby/history/", dict(hidden) | typed)


def test_an_answer_holds_for_its_own_table_and_not_for_the_next(client, bundled):
    table, another = TWO_COLUMNS.format(5000), TWO_COLUMNS.format(6000)
    asked = client.post("/kirby/history/", {"text": table})
    assert QUESTION in text_of(asked)
    answered = sent_again(client, asked, text=table, use_column="Usage B")
    assert 'value="4700"' in answered.content.decode()
    assert QUESTION not in text_of(sent_again(client, answered, text=table))
    assert QUESTION in text_of(sent_again(client, answered, text=another))
