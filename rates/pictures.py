"""Stores a utility's logo and its picture of a bill.

Each picture is decoded and encoded again, so that no part of an uploaded file is ever served.
"""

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
_MAX_PIXELS = 25_000_000
_NEARLY_WHITE = 215
_DARK_BACKGROUND = "#1f2937"
_WEBP_QUALITIES = (90, 70, 40, 10)
# Dividing by this number maps the 16-bit range of 0 to 65,535 onto the 8-bit range of 0 to 255.
_SIXTEEN_TO_EIGHT_BITS = 257
_DIGEST_LENGTH = 16
_DECODING_ERRORS = (
    OSError,
    ValueError,
    SyntaxError,
    TypeError,
    struct.error,
    Image.DecompressionBombError,
)


class Slot(NamedTuple):
    """One kind of picture: the model that stores it, and its limits in pixels and bytes."""

    model: type[models.Logo] | type[models.BillPicture]
    # The width and height are twice what a page shows, so that dense screens get a sharp picture.
    box: tuple[int, int]
    most_bytes: int


# The keys are those of the rate file. The logo's limit keeps a resident's first load within 40 KB.
PICTURES = {
    "logo": Slot(models.Logo, (192, 88), 10_000),
    "bill_picture": Slot(models.BillPicture, (1200, 1600), 250_000),
}


class BadPicture(Exception):
    """An uploaded picture cannot be used. The message tells the user what to do."""


def encoded(key: str, content: bytes) -> bytes:
    """Return an upload as WebP, within the limits of `PICTURES[key]`, or raise BadPicture."""
    if len(content) > LARGEST_UPLOAD:
        raise BadPicture("That is over the limit of 5 MB. Save the picture at a smaller size.")
    try:
        with Image.open(BytesIO(content), formats=("PNG", "JPEG", "WEBP", "GIF")) as upload:
            if upload.width * upload.height > _MAX_PIXELS:
                raise BadPicture("That is over 25 million pixels. Save it at a smaller size.")
            upright = ImageOps.exif_transpose(upload)
            image = _scale_to_eight_bits(upright).convert("RGBA")
    except _DECODING_ERRORS:
        raise BadPicture("That is not a picture that can be read. Use PNG or JPEG.") from None

    image.thumbnail(PICTURES[key].box)
    opaque = Image.new("RGB", image.size, _choose_color_behind_transparency(image))
    opaque.paste(image, mask=image)

    for quality in _WEBP_QUALITIES:
        output = BytesIO()
        opaque.save(output, "WEBP", quality=quality)
        if output.tell() <= PICTURES[key].most_bytes:
            return output.getvalue()
    raise BadPicture("That picture has too much detail. Use a plainer one.")


def _scale_to_eight_bits(image: Image.Image) -> Image.Image:
    """Scale a 16-bit gray image down to 8 bits, and return any other image unchanged.

    Pillow's `convert` alone would clip the levels, and so turn nearly all of the image white.
    """
    if not image.mode.startswith("I"):
        return image
    return image.convert("I").point(lambda level: level / _SIXTEEN_TO_EIGHT_BITS)


def _choose_color_behind_transparency(image: Image.Image) -> str:
    """Return the color for transparent areas: white, unless the picture is nearly white too."""
    visible_pixels = ImageStat.Stat(image.convert("L"), image.getchannel("A"))
    if visible_pixels.count[0] and visible_pixels.mean[0] > _NEARLY_WHITE:
        return _DARK_BACKGROUND
    return "white"


def store(key: str, utility: models.Utility, image: bytes) -> None:
    """Save an encoded image as the utility's picture of that kind, replacing any earlier one."""
    values = {"image": image, "digest": sha256(image).hexdigest()[:_DIGEST_LENGTH]}
    PICTURES[key].model._default_manager.update_or_create(utility=utility, defaults=values)


def digest_of(key: str, utility: models.Utility) -> str:
    """Return the digest of the utility's picture of that kind, or "" if there is no picture."""
    rows = PICTURES[key].model._default_manager.filter(utility=utility)
    return rows.values_list("digest", flat=True).first() or ""


def stored_pictures(slug: str) -> dict[str, str]:
    """Return the utility's pictures by key, in base64, as a rate file holds them."""
    pictures = {}
    for key, slot in PICTURES.items():
        images = slot.model._default_manager.filter(utility__slug=slug).values_list("image")
        for (image,) in images:
            pictures[key] = b64encode(image).decode()
    return pictures


def checked_pictures(pictures: dict[str, str]) -> dict[str, bytes]:
    """Return a rate file's base64 pictures as WebP images, or raise RateFileError."""
    images = {}
    for key, text in pictures.items():
        try:
            without_whitespace = "".join(text.split())
            content = b64decode(without_whitespace, validate=True)
            images[key] = encoded(key, content)
        except (NotBase64, ValueError):
            raise RateFileError(f"{key}: Must be a picture in base64.") from None
        except BadPicture as error:
            raise RateFileError(f"{key}: {error}") from None
    return images
