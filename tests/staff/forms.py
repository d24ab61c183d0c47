"""Reading an admin page and sending its forms as a browser would, from its HTML."""

import re
from html.parser import HTMLParser

from rates.models import Schedule, Utility

_VOID_TAGS = {"br", "hr", "img", "input", "link", "meta"}


class Element:
    def __init__(self, tag, attributes, parent=None):
        self.tag = tag
        self.attributes = attributes
        self.parent = parent
        self.children = []

    def __getitem__(self, name):
        return self.attributes.get(name)

    def __contains__(self, name):
        return name in self.attributes

    def find_all(self, *tags):
        """With no tags, this returns every element inside."""
        found = []
        for child in self.children:
            if isinstance(child, Element):
                if not tags or child.tag in tags:
                    found.append(child)
                found += child.find_all(*tags)
        return found

    def find_id(self, name):
        return next((each for each in self.find_all() if each["id"] == name), None)

    def closest(self, tag):
        return self if self.tag == tag else self.parent and self.parent.closest(tag)

    @property
    def raw_text(self):
        return "".join(each if isinstance(each, str) else each.raw_text for each in self.children)

    @property
    def text(self):
        pieces = [each if isinstance(each, str) else each.text for each in self.children]
        return " ".join(" ".join(pieces).split())

    def read_values(self):
        """Return what a browser would send for the fields inside, apart from buttons and files."""
        values = {}
        for field in self.find_all("input", "select", "textarea"):
            if not field["name"] or "disabled" in field or field["type"] in ("submit", "file"):
                continue
            if field["type"] in ("checkbox", "radio") and "checked" not in field:
                continue
            values.setdefault(field["name"], []).append(field._read_value())
        return values

    def _read_value(self):
        if self.tag == "textarea":
            return self.raw_text.removeprefix("\n")
        if self.tag == "select":
            options = self.find_all("option")
            return next((each for each in options if "selected" in each), options[0])["value"] or ""
        return self["value"] or ("on" if self["type"] == "checkbox" else "")


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.root = self.open = Element("", {})

    def handle_starttag(self, tag, attributes):
        element = Element(tag, dict(attributes), self.open)
        self.open.children.append(element)
        if tag not in _VOID_TAGS:
            self.open = element

    def handle_endtag(self, tag):
        element = self.open.closest(tag)
        if element:
            self.open = element.parent

    def handle_data(self, data):
        self.open.children.append(data)


def parse(html):
    parser = _Parser()
    parser.feed(html)
    return parser.root


def form_values(page):
    return parse(page).read_values()


def submit(client, page, changes):
    """Send a page that has one form. `page` is an address, or a response already in hand."""
    response = client.get(page) if isinstance(page, str) else page
    assert response.status_code == 200
    values = form_values(response.content.decode()) | changes
    return client.post(
        response.wsgi_request.get_full_path(), {k: v for k, v in values.items() if v is not None}
    )


def list_confirmations(html):
    return re.findall(r'name="accept" value="(\w+)"', html)


def confirmed(client, page, changes):
    """Send a page with every confirmation checked."""
    response = client.get(page) if isinstance(page, str) else page
    accepted = {"accept": list_confirmations(response.content.decode())}
    return submit(client, response, changes | accepted)


def utility_address(slug, page=""):
    return f"/admin/rates/utility/{Utility.objects.get(slug=slug).pk}/{page}"


def old_schedule_address(slug, page=""):
    """Return the address that a utility's latest published schedule had in release 1.2.0."""
    row = Schedule.objects.filter(utility__slug=slug, status="published").last()
    return f"/admin/rates/schedule/{row.pk}/{page}"
