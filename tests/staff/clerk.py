"""A clerk at the rates page, without JavaScript: following links, and filling in forms.

Each step returns the page that it leads to, so a test can keep an earlier page and use it again.
"""

from urllib.parse import urljoin

from tests.staff.forms import list_confirmations, parse, utility_address


class Page:
    def __init__(self, client, response):
        assert response.status_code == 200, response.status_code
        self.client = client
        self.html = response.content.decode()
        self.address = response.wsgi_request.get_full_path()
        self.root = parse(self.html)
        self.text = self.root.text

    def __contains__(self, words):
        return words in self.text

    def __repr__(self):
        return self.text

    def open(self, address):
        address = urljoin(self.address, address).partition("#")[0]
        return Page(self.client, self.client.get(address, follow=True))

    def reload(self):
        return self.open(self.address)

    def find_links(self, words):
        return [link["href"] for link in self.root.find_all("a") if link.text.startswith(words)]

    def follow(self, words, number=0):
        links = self.find_links(words)
        assert links, f"No link starts with {words!r}: {self.text}"
        return self.open(links[number])

    def post(self, words, **typed):
        """Press the first button that starts with these words, and return the raw response."""
        buttons = [each for each in self.root.find_all("button") if each.text.startswith(words)]
        inputs = [each for each in self.root.find_all("input") if each["type"] == "submit"]
        buttons += [each for each in inputs if each["value"].startswith(words)]
        panel = self.root.find_id("panel")
        in_panel = [each for each in buttons if panel and each.closest("form") is panel]
        assert buttons, f"No button starts with {words!r}: {self.text}"
        button = (in_panel or buttons)[0]

        form = self.root.find_id(button["form"]) if button["form"] else button.closest("form")
        names = {field["name"] for field in form.find_all()}
        assert names >= typed.keys(), f"The form has no {typed.keys() - names}, only {names}"
        values = form.read_values() | typed
        if button["name"]:
            values[button["name"]] = button["value"]
        values = {name: value for name, value in values.items() if value is not None}
        address = urljoin(self.address, form["action"] or "").partition("#")[0]
        return self.client.post(address, values, follow=True)

    def press(self, words, **typed):
        return Page(self.client, self.post(words, **typed))

    def find_option(self, name, words):
        """Return the value of a select's first option that has these words."""
        select = next(each for each in self.root.find_all("select") if each["name"] == name)
        return next(each["value"] for each in select.find_all("option") if words in each.text)

    def save(self, words="Save", start=None, **typed):
        """Send the open panel, and check that it was taken. `start` is words of a date."""
        if start:
            typed["start"] = self.find_option("start", start)
        page = self.press(words, **typed)
        assert not page.errors, page.errors
        assert page.root.find_id("panel") is None
        return page

    @property
    def errors(self):
        summaries = [each for each in self.root.find_all("div") if each["class"] == "problems"]
        notes = [each.text for each in self.root.find_all("p") if each["class"] == "errornote"]
        return [item.text for summary in summaries for item in summary.find_all("li")] + notes

    def find_cells(self, *words):
        """Return the table's inputs whose labels have all of these words."""
        inputs = [each for each in self.root.find_all("input") if each.closest("td")]
        return [each for each in inputs if all(word in each["aria-label"] for word in words)]

    def read_cells(self, *words):
        return [cell["value"] for cell in self.find_cells(*words)]

    def type_cells(self, words, *texts):
        """Type in each cell whose label has these words, in order. None leaves a cell alone."""
        cells = self.find_cells(*([words] if isinstance(words, str) else words))
        assert len(cells) == len(texts), [cell["aria-label"] for cell in cells]
        typed = {cell["name"]: text for cell, text in zip(cells, texts, strict=True)}
        return self.press("Save the prices", **{k: v for k, v in typed.items() if v is not None})

    def review(self):
        return self.follow("Review") if self.find_links("Review") else self.press("Review")

    @property
    def concerns(self):
        fieldsets = self.root.find_all("fieldset")
        return [each.text for each in fieldsets if each["class"] == "caution"]

    @property
    def outcomes(self):
        return [each["value"] for each in self.root.find_all("input") if each["name"] == "outcome"]

    def choose(self, outcome):
        """On the review, confirm everything and choose what happens next."""
        assert outcome in self.outcomes, self.text
        return self.press("Continue", outcome=outcome, **self._accept_all())

    def finish(self, outcome="publish", **typed):
        """Go from the editor or the review to the end, confirming everything."""
        review = self if "/review/" in self.address else self.review()
        last_step = review.choose(outcome)
        typed = {"reason": "As the council voted"} | typed
        if last_step.root.find_id("id_hearing"):
            typed = {"hearing": "March 9 at City Hall."} | typed
        page = last_step.press(last_step.final_label, **typed, **last_step._accept_all())
        assert page.address.endswith("/overview/"), page.text
        return page

    @property
    def final_label(self):
        return next(each.text for each in self.root.find_all("button") if each["name"] == "do")

    def _accept_all(self):
        keys = list_confirmations(self.html)
        return {"accept": keys} if keys else {}


def open_page(client, address):
    return Page(client, client.get(address, follow=True))


def open_rates(client, slug):
    return open_page(client, utility_address(slug, "rates/"))


def start_new_rates(client, slug, effective="4/1/2027", **typed):
    form = open_rates(client, slug).follow("Start new rates")
    page = form.press("Make the draft", effective=effective, **typed)
    assert not page.errors, page.errors
    return page
