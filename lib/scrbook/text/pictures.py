"""A picture's file as pixels alone, with none of its metadata, and no larger than a page needs."""

import base64
import io
import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from scrbook.errors import InputError
from scrbook.limits import LIMITS, enforce

_LARGEST = 2400, 3200  # pixels: a page at 350 to the inch
_SMALLER = "Save it at a smaller size. A width of 2,400 pixels fills a page."


def data_address(path: Path, where: str) -> str:
    """`where` is its place in the text."""
    try:
        with (
            warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning),
            Image.open(path, formats=["PNG", "JPEG", "GIF", "TIFF", "BMP", "WEBP"]) as opened,
        ):
            enforce(f"{where}, {path.name}", "pixels", opened.width * opened.height, _SMALLER)
            form = "jpeg" if opened.format in ("JPEG", "MPO") else "png"
            picture = _in_8_bits(ImageOps.exif_transpose(opened)).convert("RGB" if form == "jpeg" else "RGBA")
    except InputError:
        raise
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        if isinstance(error, Image.DecompressionBombError):  # Pillow's own limit, which is above ours
            enforce(f"{where}, {path.name}", "pixels", LIMITS["pixels"] + 1, _SMALLER)
        raise InputError(f"{where}: {path.name} cannot be read. Save it as PNG or JPEG.") from None
    picture.thumbnail(_LARGEST)
    picture.info.clear()
    picture.save(buffer := io.BytesIO(), form, quality=92, dpi=(96, 96))
    return f"data:image/{form};base64,{base64.b64encode(buffer.getvalue()).decode()}"


def _in_8_bits(picture: Image.Image) -> Image.Image:
    """Pillow would make white of every grey above 255."""
    if picture.mode[0] not in "IF":
        return picture
    greys = np.nan_to_num(np.array(picture, np.float32), copy=False)
    # Other kinds of number do not say which value is white.
    whites = [65_535] if picture.mode.startswith("I;16") else [1, 255, 65_535, greys.max()]
    greys *= 255 / next(white for white in whites if white >= greys.max())
    return Image.fromarray(greys.clip(0, 255, out=greys).round(out=greys).astype(np.uint8))
