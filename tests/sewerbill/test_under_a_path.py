"""With SEWERBILL_PATH, every address that the site gives out is under that path."""

import html
import json
import re
from urllib.parse import urlsplit

import segno

from tests import exports
from tests.sites import Clerk
from tests.staff.forms import form_values
from tests.support import DATA, KIRBY, kirby_with_a_draft
from tests.tables import delimited

ADDRESS = re.compile(r'(?:href|src|action|formaction|hx-get|data-copy)="([^"]*)"')


def addresses_on(page, server):
    """Those that are on this site, from the host name on."""
    found = [html.unescape(address) for address in ADDRESS.findall(page)]
    found += re.findall(re.escape(server.url) + r'[^\s"<&]*', page)
    local = [address.removeprefix(server.url) for address in found]
    return [address for address in local if address.startswith("/")]


def test_every_link_for_residents_and_staff_is_under_the_path_and_answers(site):
    every_key = json.loads((DATA / "every-key.json").read_bytes())
    branding = {key: every_key[key] for key in ("logo", "bill_picture", "accent")}
    site.run("import_rates", site.file(kirby_with_a_draft() | branding), "--replace")
    server = site.start(SEWERBILL_PATH="/city/sewer").ready()
    clerk = Clerk(server)
    run = clerk.upload_accounts(delimited(exports.planted()).encode())
    clerk.wait_for_run(run)
    clerk.submit(run, code_0="residential")
    clerk.wait_for_run(run)
    token = form_values(clerk.read(run))["csrfmiddlewaretoken"][0]
    typed = f"account=01&csrfmiddlewaretoken={token}".encode()
    with clerk.browser.open(f"{server.url}{run}account/", typed) as lookup:
        from_lookup = addresses_on(lookup.read().decode(), server)
    assert any("/kirby/check/" in address for address in from_lookup)

    waiting = ["/city/sewer", f"/city/sewer/kirby/check/?{KIRBY}&billed=50", run, *from_lookup]
    waiting.append(clerk.find_the_draft())
    seen = set()
    while waiting:
        address = waiting.pop()
        assert address.startswith("/city/sewer"), address
        # One page of each shape is enough.
        shape = re.sub(r"/\d+", "/0", urlsplit(address).path)
        if shape in seen or re.search(r"/(logout|confirm|draft/0/copy)/$", shape):
            continue
        seen.add(shape)
        with clerk.browser.open(server.url + address) as response:
            waiting += addresses_on(response.read().decode(errors="replace"), server)
    for kind in (
        "/logo-",
        "/bill-",
        "/accent-",
        "/static/",
        "/website/",
        "/preview/",
        "/edit/rule/",
        "/review/",
        ".ics",
        ".csv",
    ):
        assert any(kind in shape for shape in seen), kind


def test_the_api_health_checks_qr_code_and_cookies_follow_the_path(site):
    server = site.start(SEWERBILL_PATH="sewer/").ready()
    status, body, headers = server.get(f"/sewer/api/v1/utilities/kirby/estimate/?{KIRBY}")
    assert (json.loads(body)["total"], headers["Access-Control-Allow-Origin"]) == ("36.66", "*")
    assert "detail" in json.loads(server.get("/sewer/api/v1/utilities/nowhere/x/")[1])
    described = json.loads(server.get("/sewer/api/v1/openapi.json")[1])
    assert "/sewer/api/v1/utilities/" in described["paths"]

    for path in ("/healthz", "/readyz", "/sewer/healthz", "/sewer/readyz"):
        assert server.get(path, Host="10.1.2.3")[0] == 200
    for path in ("/kirby/", "/admin/", "/sewerkirby/", "/static/staff/staff.css"):
        status, body, _headers = server.get(path)
        assert (status, b'href="/sewer/"' in body) == (404, True)

    code = segno.make(f"{server.url}/sewer/kirby/", micro=False)
    assert (
        code.svg_inline(light="#fff", omitsize=True).encode()
        in server.get("/sewer/kirby/notice/")[1]
    )
    assert b"Disallow: /sewer/*?" in server.get("/sewer/robots.txt")[1]
    cookie = server.get("/sewer/admin/login/")[2]["Set-Cookie"]
    assert re.match(r"sewerbill_csrftoken=.*Path=/sewer/admin/;", cookie)


def test_hsts_is_left_to_the_city_whose_host_it_is(site):
    script = "from django.conf import settings; print(settings.SECURE_HSTS_SECONDS)"
    under_a_path = {"SEWERBILL_HTTPS": "1", "SEWERBILL_PATH": "/sewer"}
    assert site.run("shell", "-v0", "-c", script, SEWERBILL_HTTPS="1") == "31536000\n"
    assert site.run("shell", "-v0", "-c", script, **under_a_path) == "0\n"
    assert "no issues" in site.run("check", "--deploy", "--fail-level", "WARNING", **under_a_path)


def test_a_runs_links_have_the_path_once(site):
    file = site.folder / "accounts.csv"
    file.write_text(exports.averages(1))
    for given in ("https://example.gov", "https://example.gov/sewer/"):
        flags = ("kirby", str(file), "--links", given)
        bills = site.run("estimate_accounts", *flags, SEWERBILL_PATH="/sewer")
        assert "https://example.gov/sewer/kirby/?" in bills
