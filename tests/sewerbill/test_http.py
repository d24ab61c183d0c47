"""Slow uploads, HEAD requests, robots.txt and the statuses that the API documents."""

import json
import socket
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

from tests.histories import BILL_ROWS
from tests.tables import delimited

HISTORY = "/api/v1/utilities/kirby/history/"
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


def post(server, **options):
    with closing(HTTPConnection(server.url.removeprefix("http://"), timeout=20)) as link:
        link.request("POST", HISTORY, headers=FORM, **options)
        response = link.getresponse()
        return response.status, response.getheader("Retry-After"), response.read()


def test_slow_uploads_hold_up_nobody_and_have_a_deadline(site):
    server, table = site.start().ready(), f"text={delimited(BILL_ROWS)}".encode()
    assert post(server, body=iter([table[:9], table[9:]]))[0] == 200, "a chunked body is read"
    assert b"10 MB" in post(server, body=bytes(12 << 20))[2]
    with ExitStack() as stack:
        address = "127.0.0.1", urlsplit(server.url).port
        slow = [stack.enter_context(socket.create_connection(address, 30)) for _ in range(12)]
        for sender in slow:
            sender.sendall(
                f"POST {HISTORY} HTTP/1.1\r\nHost: localhost\r\n".encode()
                + b"Content-Length: 999\r\n\r\nt"
            )
        assert server.kirby_total() == "36.66"
        assert post(server, body=table)[:2] == (503, "10")
        assert sorted(sender.recv(12)[-3:] for sender in slow) == [b"408"] * 8 + [b"503"] * 4
    assert post(server, body=table)[0] == 200


def test_the_conventions_of_the_web(client, bundled):
    assert client.head("/api/v1/utilities/kirby/").status_code == 200
    assert b"Disallow: /*?" in client.get("/robots.txt").content
    assert (
        client.post(HISTORY, HTTP_TRANSFER_ENCODING="chunked", CONTENT_LENGTH="").status_code == 411
    )
    for path in client.get("/api/v1/openapi.json").json()["paths"].values():
        assert {"400", "503"} <= set(next(iter(path.values()))["responses"])
    home = json.loads(client.get("/api/v1/utilities/garland/").content)["classes"][0]
    fields = [(field["name"], field["required"]) for field in home["fields"]]
    assert (fields[0][0], fields[-1]) == ("use_dec", ("use", False))
