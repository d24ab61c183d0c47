import json
from io import StringIO

import jsonschema
import pytest
from django.core.management import CommandError, call_command

from rates import models
from rates.examples import run_examples
from rates.importing import BUNDLED
from rates.ratefile.text import RateFileError, json_schema, read_rate_file
from tests.support import DATA, KIRBY, ROOT, bundled_file, kirby_a_dollar_more, load

OTHERS = sorted((DATA / "utilities").glob("*.json"))
EVERY = [*sorted(BUNDLED.glob("*.json")), *OTHERS]


def command(*arguments):
    output = StringIO()
    call_command(*arguments, stdout=output, stderr=output)
    return output.getvalue()


def kirby_with(place, value):
    data = inner = bundled_file("kirby")
    *outer, last = (int(key) if key.isdigit() else key for key in place.split("."))
    for key in outer:
        inner = inner[key]
    inner[last] = value
    return json.dumps(data).encode()


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "rates.json").write_bytes(content)
        return str(tmp_path / "rates.json")

    return write


def test_there_are_eighteen_other_utilities():
    assert len(OTHERS) == 18


@pytest.mark.parametrize("path", EVERY, ids=lambda path: path.stem)
def test_a_file_gives_its_published_figures_and_exports_the_same_bytes_twice(db, file, path):
    utility = read_rate_file(path.read_bytes())
    for schedule in utility.schedules:
        assert {outcome.failure for outcome in run_examples(utility, schedule)} == {""}
    models.Utility.objects.filter(slug=path.stem).delete()
    command("import_rates", str(path))
    exported = command("export_rates", path.stem)
    assert read_rate_file(exported.encode()) == utility
    command("import_rates", file(exported.encode()), "--replace")
    assert command("export_rates", path.stem) == exported
    jsonschema.validate(json.loads(exported), json.loads(json_schema()))


CLASS, CHARGE = "schedules.0.classes.0", "schedules.0.charges.1"


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b'{\n"format": 1,\n"slug" "x"}', "line 3"),
        (b"", "empty"),
        (b"[]", "one JSON object"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"name": "caf\xe9"}', "UTF-8"),
        (b'{"slug": "a", "slug": "b"}', '"slug" is given twice'),
        (b" " * (2 * 1024 * 1024 + 1), "2 MB"),
        (kirby_with("format", 2), "format 2, which is newer"),
        (kirby_with("slug", "admin"), "reserved"),
        (kirby_with("time_zone", "Texas"), "time_zone: Unknown time zone"),
        (kirby_with("website", "javascript:alert(1)"), "website: Must be a plain web address"),
        (kirby_with("accent", "#88ccff"), "accent: Too light"),
        (kirby_with("embed_origins", ["https://a.gov; script-src *"]), r"embed_origins\[0\]"),
        (kirby_with("name", "Kir\x00by"), "control character"),
        (kirby_with("schedules", []), "at least one"),
        (
            kirby_with(f"{CLASS}.average.flor", 1),
            r'classes\[0\].average.flor: Unknown key. Did you mean "floor"',
        ),
        (kirby_with(f"{CLASS}.average.drop_highest", 3), "drops every bill"),
        (kirby_with(f"{CLASS}.average.prorate", True), "To prorate, also enter"),
        (
            kirby_with(f"{CLASS}.average", {"months": ["dec"], "floor": 2, "cap": 1}),
            "floor is above the cap",
        ),
        (kirby_with(f"{CLASS}.average", None), "average: Is required"),
        (kirby_with(f"{CLASS}.new_account", {"basis": "flat"}), "amount: Is required"),
        (kirby_with(f"{CHARGE}.classes", ["farm"]), r'charges\[1\].classes: Unknown class "farm"'),
        (kirby_with(f"{CHARGE}.up_to", 500), "up_to: Must be more"),
        (kirby_with(f"{CHARGE}.price", "5.111111"), "5 decimal places"),
        (kirby_with(f"{CHARGE}.price", float("nan")), "plain number"),
        (kirby_with(f"{CHARGE}.price", "x").replace(b'"x"', b"1e999999999"), "plain number"),
        (
            kirby_with(f"{CHARGE}.price", "51.10"),
            r"Expected a total of \$36.66, but the rules give \$189.80",
        ),
        (kirby_with("schedules.0.examples.0.inputs.use_dce", 1), 'Unknown key "use_dce"'),
        (kirby_with("schedules", bundled_file("kirby")["schedules"] * 2), "same start"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gives_its_place_and_cause_and_changes_nothing(bundled, file, content, says):
    before = command("export_rates", "kirby")
    with pytest.raises(CommandError, match=says):
        command("import_rates", file(content), "--replace")
    assert command("export_rates", "kirby") == before


def make_classes(count):
    return [{"slug": f"c{number}", "name": "Home", "basis": "actual"} for number in range(count)]


@pytest.mark.parametrize(
    ("place", "value", "sentence"),
    [
        ("schedules.0.classes", make_classes(51), "Can have at most 50 entries, but has 51."),
        ("embed_origins", ["https://a.gov"] * 25, "Can have at most 20 entries, but has 25."),
        ("name", "x" * 201, "Can have at most 200 characters."),
        ("schedules.0.citation", "x" * 5001, "Can have at most 5,000 characters."),
        ("name", "\ud800", "Has a character that cannot be read. Type the text again."),
        (f"{CLASS}.average.min_days", 401, "Must be at most 400."),
        (f"{CLASS}.average.winters", 1, "Must be at least 2."),
        (f"{CLASS}.average.drop_lowest", -1, "Must be at least 0."),
        (f"{CLASS}.average.drop_lowest", 1.5, "Must be a whole number, such as 3."),
        (f"{CLASS}.average.drop_lowest", "one", "Must be a whole number, such as 3."),
        (f"{CLASS}.average.drop_lowest", [1], "Must be a whole number, such as 3."),
        (f"{CLASS}.average.drop_lowest", "9" * 5000, "Has too many digits. Use a smaller number."),
        (
            f"{CLASS}.average.window",
            {"opens": "", "closes": "03-01", "bills": 3},
            "Cannot be blank.",
        ),
        ("listed", "maybe", "Must be true or false."),
        ("listed", [], "Must be true or false."),
        (f"{CHARGE}.when", ["inside"], "Must be an object, in { }."),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_value_of_the_wrong_size_or_type_gets_a_plain_sentence(place, value, sentence):
    with pytest.raises(RateFileError) as refusal:
        read_rate_file(kirby_with(place, value))
    (problem,) = refusal.value.problems
    assert problem.partition(": ")[2] == sentence


def test_a_taken_slug_needs_replace(bundled):
    with pytest.raises(CommandError, match="--replace"):
        command("import_rates", str(BUNDLED / "kirby.json"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_saved_by_notepad_loads(encoding):
    text = (BUNDLED / "kirby.json").read_text("utf-8")
    assert read_rate_file(text.replace("\n", "\r\n").encode(encoding)) == read_rate_file(
        text.encode()
    )


def test_json_numbers_are_read_exactly():
    charge = read_rate_file(kirby_with(f"{CHARGE}.price", 0.1)).schedules[0].charges[1]
    assert charge.price * 10 == 1


def test_a_draft_with_a_failing_example_loads_but_stays_private(estimate):
    data = bundled_file("kirby")
    draft = json.loads(kirby_with(f"{CHARGE}.price", "6.00"))["schedules"][0]
    data["schedules"].append(draft | {"status": "draft", "effective": "2023-04-02"})
    load(data)
    assert estimate("kirby", KIRBY)["total"] == "36.66"
    assert "FAIL kirby, 2023-04-02, draft" in command("check_examples", "kirby")


def test_the_examples_command_shows_a_known_difference_and_fails_on_a_wrong_price(bundled):
    assert "The notice prints 69.85" in command("check_examples")
    models.Charge.objects.filter(price="5.11").update(price="5.12")
    with pytest.raises(CommandError, match="Failing examples"):
        command("check_examples")


def test_an_import_shows_on_the_next_request(estimate):
    assert estimate("kirby", KIRBY)["total"] == "36.66"
    load(kirby_a_dollar_more())
    assert estimate("kirby", KIRBY)["total"] == "37.66"


def test_the_published_schema_is_the_codes_and_refuses_a_typo():
    assert (ROOT / "docs" / "rate-file.schema.json").read_text() == command("rate_file_schema")
    typo = kirby_with(f"{CHARGE}.prise", "1")
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(json.loads(typo), json.loads(json_schema()))
    with pytest.raises(RateFileError):
        read_rate_file(typo)
