"""Uploading a history: what the page carries from one table to the next, and the limits."""

import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from filelock import FileLock

from calculator.history import apart
from tests.support import text_of

TWO_COLUMNS = "Date,Gallons A,Gallons B\n12/14/25,3000,4100\n1/14/26,5000,4700\n2/14/26,{},3900"
QUESTION = "More than one column could be the water used"


def sent_again(client, page, **typed):
    hidden = re.findall(r'type="hidden" name="(\w+)" value="(.*?)"', page.content.decode())
    return client.post("/kirby/history/", dict(hidden) | typed)


def test_an_answer_holds_for_its_own_table_and_not_for_the_next(client, bundled):
    table, another = TWO_COLUMNS.format(5000), TWO_COLUMNS.format(6000)
    asked = client.post("/kirby/history/", {"text": table})
    assert QUESTION in text_of(asked)
    answered = sent_again(client, asked, text=table, use_column="Gallons B")
    assert 'value="4700"' in answered.content.decode()
    assert QUESTION not in text_of(sent_again(client, answered, text=table))
    assert QUESTION in text_of(sent_again(client, answered, text=another))


def test_a_large_history_waits_while_another_worker_reads_one(settings, monkeypatch):
    started = Event()
    monkeypatch.setattr(
        apart, "_run_history_reader_subprocess", lambda _job: started.set() or pickle.dumps("read")
    )
    with ThreadPoolExecutor(1) as worker:
        with FileLock(settings.DATA_FOLDER / "history.lock"):
            reading = worker.submit(
                apart.read_history_in_subprocess_if_large, bytes(40_000), "file", None, {}, None
            )
            assert not started.wait(1)
        assert reading.result(30) == "read"


@pytest.mark.parametrize("size", [(10 << 20) + 1, 12 << 20, 61 << 20])
def test_a_history_over_ten_megabytes_gets_a_413(send, size):
    refusal = send("kirby", b"1" * size, status=413)
    assert "10 MB" in refusal["detail"]
    assert refusal["errors"] == {"file": [refusal["detail"]]}


def test_a_history_of_exactly_ten_megabytes_is_read(send):
    assert "not a table" in send("kirby", b"1" * (10 << 20), status=422)["errors"]["file"][0]
