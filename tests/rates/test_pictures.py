"""A utility's logo and bill picture, in its rate file and on its pages."""

import json
import re
from base64 import b64decode, b64encode
from io import BytesIO, StringIO

import pytest
from django.core.management import call_command
from PIL import Image

from rates.ratefile.text import RateFileError
from tests.support import bundled_file, load, text_of

pytestmark = pytest.mark.usefixtures("bundled")


def png(size):
    written = BytesIO()
    Image.effect_mandelbrot(size, (-2, -1, 1, 1), 20).save(written, "PNG")
    return b64encode(written.getvalue()).decode()


def exported():
    call_command("export_rates", "kirby", stdout=(out := StringIO()))
    return json.loads(out.getvalue())


def test_a_rate_file_carries_both_pictures_written_afresh_and_then_unchanged():
    load(bundled_file("kirby") | {"logo": png((400, 100)), "bill_picture": png((2400, 1200))})
    first = exported()
    images = [Image.open(BytesIO(b64decode(first[key]))) for key in ("logo", "bill_picture")]
    assert [(each.format, each.size) for each in images] == [
        ("WEBP", (192, 48)),
        ("WEBP", (1200, 600)),
    ]
    for again in (first, bundled_file("kirby")):
        load(again)
        assert exported() == first


@pytest.mark.parametrize(("text", "says"), [("é!", "in base64"), ("PHN2Zy8+", "not a picture")])
def test_what_is_no_picture_is_refused_by_its_key(text, says):
    with pytest.raises(RateFileError, match=f"bill_picture: .*{says}"):
        load(bundled_file("kirby") | {"bill_picture": text})


def test_the_picture_takes_the_generic_bills_place_and_is_only_linked(client):
    assert "A generic bill" in text_of(client.get("/kirby/"))
    load(bundled_file("kirby") | {"bill_picture": png((40, 40)), "bill_help": "See CONSUMPTION."})
    page = client.get("/kirby/")
    assert "See CONSUMPTION." in text_of(page)
    assert b"generic" not in page.content
    assert b"<img" not in page.content
    address = re.search(r"/bill-\w+\.webp", page.content.decode())[0]
    assert client.get(address)["Content-Type"] == "image/webp"
