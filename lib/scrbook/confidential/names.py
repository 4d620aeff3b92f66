"""Finding vessels' names in text, as whole words in any letter case."""

import calendar
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache

from scrbook.bundled import NOTEBOOKS, PACKAGE, PUBLISHED

_WORD = re.compile(r"[^\W_]+")
# A shorter number, or a single letter, could be anything. A ship's IMO number has seven digits.
_DISTINCTIVE = re.compile(r"[0-9]{7,}|(?=.*[^\W\d_]).{3,}|(?=.*[^\W\d_])(?=.*[0-9])..")
_YEAR = re.compile(r"(19|20)[0-9]{2}")


def plain(name: object) -> str:
    """One spelling for all the ways in which a name is typed."""
    return " ".join(unicodedata.normalize("NFC", str(name)).lower().split())


def patterns(
    aliases: Mapping[str, Mapping[str, str]], text: str, ordinary: Iterable[str], kind: str
) -> list[tuple[re.Pattern[str], str]]:
    """A pattern, with its alias, for each name that `text` holds. The longest name comes first.

    A short code counts in "prose" after its column's name, and in a "title" also alone. In "data" it cannot
    be told from any other number. So it is with a name that is one of our own words, such as Index.
    """
    words, harmless, found = set(_WORD.findall(plain(text))), set(map(plain, ordinary)), []
    for column, names in aliases.items():
        for name, alias in names.items():
            parts = _WORD.findall(name)
            if not parts or not words.issuperset(parts) or name in harmless:
                continue
            spelt = r"[\W_]+".join(parts) if kind == "title" else r"\s+".join(map(re.escape, name.split()))
            # Digits that follow or lead into decimals are part of a number.
            spelt = rf"(?<![0-9]\.){spelt}(?!\.[0-9])" if name.isdigit() else spelt
            if not _whole(spelt).search(text):
                continue
            if _stands_alone(name, kind):
                found.append((len(name), _whole(spelt), alias))
            elif kind != "data" and (led := _whole(spelt, rf"{re.escape(column)}s?[\s=_-]+")).search(text):
                found.append((len(name), led, alias))
    return [(pattern, alias) for _, pattern, alias in sorted(found, key=lambda each: -each[0])]


def _whole(spelt: str, lead: str = "") -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])({lead}){spelt}(?![^\W_])", re.IGNORECASE)


def _stands_alone(name: str, kind: str) -> bool:
    if not _DISTINCTIVE.fullmatch(name):
        return kind == "title" and len(name) > 2 and not _YEAR.fullmatch(name)
    # The notebooks' own examples, such as V12, are in every result.
    could_be_ours = kind == "data" or not re.search("[0-9]", name)
    return not (could_be_ours and _whole(re.escape(name)).search(_our_words()))


@cache
def _our_words() -> str:
    files = [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.toml"), *NOTEBOOKS.glob("*.ipynb")]
    files += PUBLISHED.rglob("*.csv")
    return plain(" ".join([*calendar.month_name, *(path.read_text(encoding="utf-8") for path in files)]))
