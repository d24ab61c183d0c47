"""Nothing that a resident reads is left in English."""

import re
from html.parser import HTMLParser

import pytest
from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_file
from babel.messages.mofile import read_mo
from babel.messages.pofile import read_po

from calculator.wording.estimates import NO_AMOUNT
from calculator.wording.headline import Headline
from rates.importing import BUNDLED
from tests.support import CEDAR_HILL, ROOT, bundled_file, text_of

CATALOG = ROOT / "locale" / "es" / "LC_MESSAGES" / "messages"
TEMPLATES = sorted((ROOT / "templates" / "calculator").iterdir())
PLACEHOLDER = re.compile(r"%\((\w+)\)s")


def marked_strings():
    code = [
        path
        for package in ("calculator", "readers", "rates")
        for path in (ROOT / package).rglob("*.py")
    ]
    for method, paths in (("python", code), ("jinja2", TEMPLATES)):
        for path in paths:
            for _line, message, *_ in extract_from_file(
                method, path, DEFAULT_KEYWORDS | {"gettext_noop": None}
            ):
                yield from message[:2] if isinstance(message, tuple) else [message]


def translations(read, suffix):
    found = {}
    with CATALOG.with_suffix(suffix).open("rb") as file:
        for entry in read(file):
            pairs = (
                zip(entry.id, entry.string, strict=True)
                if entry.pluralizable
                else [(entry.id, entry.string)]
            )
            found |= {english: spanish for english, spanish in pairs if english and spanish}
    return found


def test_every_marked_string_is_translated_and_compiled():
    written = translations(read_po, ".po")
    assert set(marked_strings()) == set(written)
    assert translations(read_mo, ".mo") == written, "Run: make messages"


def test_translations_keep_their_placeholders():
    for english, spanish in translations(read_po, ".po").items():
        assert set(PLACEHOLDER.findall(spanish)) == set(PLACEHOLDER.findall(english))


@pytest.mark.parametrize("path", TEMPLATES, ids=lambda path: path.name)
def test_no_template_has_words_that_are_not_marked(path):
    source = re.sub(
        r"(?s){%.*?%}|{{.*?}}|{#.*?#}",
        " ",
        path.read_text("utf-8"),
    )
    words, parser = [], HTMLParser()
    parser.handle_data = lambda text: words.extend(re.findall(r"[^\W\d]{2,}", text))
    parser.feed(source)
    assert words == []


def lacking_spanish(value):
    if isinstance(value, dict):
        for key in (
            "name",
            "label",
            "title",
            "text",
            "notes",
            "citation",
            "difference_note",
            "thousands_name",
            "appeal_advice",
        ):
            if value.get(key) and not value.get(f"{key}_es"):
                yield value[key]
        value = list(value.values())
    for part in value if isinstance(value, list) else ():
        yield from lacking_spanish(part)


@pytest.mark.parametrize("slug", sorted(path.stem for path in BUNDLED.glob("*.json")))
def test_the_bundled_utilities_own_words_are_in_both_languages(slug):
    assert list(lacking_spanish(bundled_file(slug))) == []


def test_a_spanish_bill_keeps_us_amounts_and_its_language_in_every_link(client, bundled):
    response = client.get(f"/cedar-hill/?{CEDAR_HILL}&lang=es")
    text = text_of(response)
    for words in ("$69.84 al mes", "26,468", "287.70", "Cargo por consumo", "1 de abril de 2021"):
        assert words in text
    links = re.findall(r'<a [^>]*href="(/[^"]*)"', response.content.decode())
    assert len(links) > 4
    assert [link for link in links if "lang=es" not in link] == []
    assert not response.cookies


def test_the_api_refuses_in_spanish_and_reads_numbers_the_same(estimate):
    query = "use_dec=3,000&use_jan=5,000&date=2023-04-15&lang=es&use_feb="
    assert estimate("kirby", query + "5,000")["total"] == "36.66"
    assert "más de una forma" in estimate("kirby", query + "4,5", 422)["errors"]["use_feb"][0]


def test_a_translator_can_put_a_headlines_amount_anywhere_in_its_sentence():
    parts = {"answer": "$12.00", "months": "50% of May"}
    first = Headline.from_sentence(NO_AMOUNT, "%(answer)s is added in %(months)s.", parts)
    assert (first.words, first.large_text, first.after) == ("", "$12.00", "is added in 50% of May.")

    last = Headline.from_sentence(NO_AMOUNT, "In %(months)s, add %(answer)s", parts, after="So.")
    assert (last.words, last.large_text, last.after) == ("In 50% of May, add", "$12.00", "So.")
