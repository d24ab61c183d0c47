"""A picture is decoded and written afresh, so that nothing of the file sent is ever served."""

import struct
from base64 import b64decode, b64encode
from binascii import Error as NotBase64
from hashlib import sha256
from io import BytesIO
from typing import NamedTuple

from PIL import Image, ImageOps, ImageStat

from rates import models
from rates.ratefile.text import RateFileError

LARGEST_UPLOAD = 5 * 1024 * 1024
_MOST_PIXELS = 25_000_000
_NEARLY_WHITE = 215
_UNREADABLE = (
    OSError,
    ValueError,
    SyntaxError,
    TypeError,
    struct.error,
    Image.DecompressionBombError,
)


class Slot(NamedTuple):
    model: type[models.Logo] | type[models.BillPicture]
    # Twice the size at which it is shown, for dense screens.
    box: tuple[int, int]
    most_bytes: int


# By their keys in the rate file. With its logo, a resident's first load stays within 40 KB.
PICTURES = {
    "logo": Slot(models.Logo, (192, 88), 10_000),
    "bill_picture": Slot(models.BillPicture, (1200, 1600), 250_000),
}


class BadPicture(Exception):
    """Its message says what to do."""


def encoded(key: str, content: bytes) -> bytes:
    if len(content) > LARGEST_UPLOAD:
        raise BadPicture("That is over the limit of 5 MB. Save the picture at a smaller size.")
    try:
        with Image.open(BytesIO(content), formats=("PNG", "JPEG", "WEBP", "GIF")) as sent:
            if sent.width * sent.height > _MOST_PIXELS:
                raise BadPicture("That is over 25 million pixels. Save it at a smaller size.")
            image = _in_eight_bits(ImageOps.exif_transpose(sent)).convert("RGBA")
    except _UNREADABLE:
        raise BadPicture("That is not a picture that can be read. Use PNG or JPEG.") from None
    image.thumbnail(PICTURES[key].box)
    plain = Image.new("RGB", image.size, _ground_for(image))
    plain.paste(image, mask=image)
    for quality in (90, 70, 40, 10):
        written = BytesIO()
        plain.save(written, "WEBP", quality=quality)
        if written.tell() <= PICTURES[key].most_bytes:
            return written.getvalue()
    raise BadPicture("That picture has too much detail. Use a plainer one.")


def _in_eight_bits(image: Image.Image) -> Image.Image:
    """Converting alone would clip 16-bit grey, and so turn nearly all of it white."""
    is_deep = image.mode.startswith("I")
    return image.convert("I").point(lambda level: level / 257) if is_deep else image


def _ground_for(image: Image.Image) -> str:
    """What shows through where it is transparent: white, unless the picture is nearly white too."""
    seen = ImageStat.Stat(image.convert("L"), image.getchannel("A"))
    return "#1f2937" if seen.count[0] and seen.mean[0] > _NEARLY_WHITE else "white"


def store(key: str, utility: models.Utility, image: bytes) -> None:
    values = {"image": image, "digest": sha256(image).hexdigest()[:16]}
    PICTURES[key].model._default_manager.update_or_create(utility=utility, defaults=values)


def digest_of(key: str, utility: models.Utility) -> str:
    """Blank where the utility has no such picture."""
    rows = PICTURES[key].model._default_manager.filter(utility=utility)
    return rows.values_list("digest", flat=True).first() or ""


def stored_pictures(slug: str) -> dict[str, str]:
    """In base64, as a rate file holds them."""
    found = {}
    for key, slot in PICTURES.items():
        images = slot.model._default_manager.filter(utility__slug=slug).values_list("image")
        for (image,) in images:
            found[key] = b64encode(image).decode()
    return found


def checked_pictures(pictures: dict[str, str]) -> dict[str, bytes]:
    """A rate file's pictures, written afresh."""
    images = {}
    for key, text in pictures.items():
        try:
            images[key] = encoded(key, b64decode("".join(text.split()), validate=True))
        except (NotBase64, ValueError):
            raise RateFileError(f"{key}: Must be a picture in base64.") from None
        except BadPicture as error:
            raise RateFileError(f"{key}: {error}") from None
    return images
