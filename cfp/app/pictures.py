"""A picture of the hall. Only its pixels are kept, so nothing in the file can run."""

import io
import warnings
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256

from PIL import Image, ImageOps

from cfp.app.tables.drawing import MAX_HEIGHT
from cfp.core.errors import InputError

MAX_PICTURE_BYTES = 10_000_000
_MAX_PIXELS = 40_000_000
_LONGEST_SIDE = 1600
_SIGNATURES = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")
_SUFFIXES = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp", ".bmp", ".tif", ".tiff")


@dataclass(frozen=True, eq=False)
class Picture:
    """`height` is a share of its width."""

    png: bytes
    height: float

    @cached_property
    def key(self) -> str:
        """For its address, so that a browser fetches another picture anew."""
        return sha256(self.png).hexdigest()[:16]


def is_picture(name: str, data: bytes) -> bool:
    return data.startswith(_SIGNATURES) or name.lower().endswith(_SUFFIXES)


def picture_from(name: str, data: bytes) -> Picture:
    if len(data) > MAX_PICTURE_BYTES:
        raise InputError(f"{name}: a picture may have up to {MAX_PICTURE_BYTES // 10**6} MB.")
    too_large = InputError(f"{name}: a picture may have up to {_MAX_PIXELS // 10**6} megapixels.")
    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(data), formats=("PNG", "JPEG"))
            if image.width * image.height > _MAX_PIXELS:
                raise too_large
            pixels = _upright_on_white(image)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        raise InputError(f"{name}: a picture must be a sound PNG or JPEG file.") from None
    height = pixels.height / pixels.width
    if not 1 / MAX_HEIGHT <= height <= MAX_HEIGHT:
        raise InputError(f"{name}: one side of it is over {MAX_HEIGHT} times the other.")
    pixels.save(buffer := io.BytesIO(), "PNG", compress_level=3)
    return Picture(buffer.getvalue(), height)


def _upright_on_white(image: Image.Image) -> Image.Image:
    """A new image, which has none of the file's metadata."""
    upright = (ImageOps.exif_transpose(image) or image).convert("RGBA")
    upright.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    pixels = Image.new("RGB", upright.size, "white")
    pixels.paste(upright, mask=upright)
    return pixels
