"""What the columns of a survey's tables are called, and the units that their headings state."""

import re

from scrbook.inputs.dataset import Dataset
from scrbook.inputs.forms.datras import EXCHANGE

TOW = ("survey", "year", "tow")  # what names a tow, as far as a file has these columns
LISTED = "lines of the tows"  # in levels_read: every tow of the files, even if a rule then left it out
CATCH = ("weight", "number", "sample_weight")
RANGES = ("depth", "latitude", "longitude")  # a stratum may have a _min and a _max of each
NET = r"^(?:net|codend|trawl|side|rig|bag)(?:no|nr|id|number|side)?$"

_MILE = 1.852
_WORDS = {
    "mass": {"kg": 1, "g|grams?": 1e-3, "t|mt|tonnes?": 1e3, "lbs?|pounds": 0.45359237},  # in kg
    "distance": {"km": 1, "m|metres|meters": 1e-3, "nmi?": _MILE, "ft|feet": 0.0003048},  # in km
    "area": {"ha|hectares?": 0.01}  # in km²
    | {
        rf"(?:{unit}) ?(?:2|sq)|(?:sq|square) ?(?:{unit})": size**2
        for unit, size in {"km|kilomet\\w+": 1, "nmi?|nautical miles": _MILE, "m|met(?:re|er)s": 1e-3}.items()
    },
}


def from_exchange(data: Dataset) -> bool:
    return any(source.format.startswith(EXCHANGE) for source in data.sources)


def stated_unit(heading: str, kind: str) -> float | None:
    """The size of the unit of "mass", "distance" or "area" that a heading names."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).casefold().replace("²", "2")
    words = " ".join(re.findall("[a-z0-9]+", spaced))
    return next((size for unit, size in _WORDS[kind].items() if re.search(rf"\b(?:{unit})\b", words)), None)
