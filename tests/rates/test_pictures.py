from io import BytesIO

import pytest
from PIL import Image

from rates.pictures import encoded


@pytest.mark.parametrize(
    ("mode", "ground", "mark", "is_on_dark"),
    [
        ("RGBA", (0, 0, 0, 0), "white", True),
        ("RGBA", (0, 0, 0, 0), "navy", False),
        ("RGB", "white", "navy", False),
        ("I;16", 65535, 9000, False),
    ],
)
def test_a_logo_stands_out_from_its_ground(mode, ground, mark, is_on_dark):
    logo, sent = Image.new(mode, (80, 40), ground), BytesIO()
    logo.paste(Image.new(mode, (40, 20), mark), (20, 10))
    logo.save(sent, "PNG")
    kept = Image.open(BytesIO(encoded("logo", sent.getvalue()))).convert("L")
    corner, middle = kept.getpixel((2, 2)), kept.getpixel((40, 20))
    assert (middle - corner if is_on_dark else corner - middle) > 150
