"""Finding vessels' names in text, as whole words, however they are typed."""

import calendar
import html
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from scrbook.bundled import NOTEBOOKS, PACKAGE, PUBLISHED

# In folded text, no name runs across a BREAK. A JOINT may part two words, or stand within one.
BREAK, JOINT = "\x1f", "'"
_JOINTS = "'’‘ʼʻʹ′`´-‐‑‒–—−*_~^\\"
_LETTERS = {
    "ø": "o",
    "æ": "ae",
    "œ": "oe",
    "þ": "th",
    "ð": "d",
    "đ": "d",
    "ł": "l",
    "ı": "i",
    "ħ": "h",
    "&": " and ",
}
# Tags that can stand within a word: HTML's, and all of Word's but those of a paragraph or a cell.
_INLINE = re.compile(
    r"</?(?:a|b|i|u|em|strong|span|sub|sup|code|small|tspan|r|t|[wm]:(?!p\b|tc\b)\w+)(?:[\s/][^<>]*)?>"
)
_TAG = re.compile(r"<[A-Za-z/!?][^<>]*>")
_PIECE = re.compile(r"<[A-Za-z/][^<>]*>|&#?\w+;|.", re.DOTALL)
_WORD = re.compile(r"[^\W_]+")
_NUMBER = re.compile(r".*[0-9].*|[ivx]+")
# A shorter number, or a single letter, could be anything. A ship's IMO number has seven digits.
_DISTINCTIVE = re.compile(r"[0-9]{7,}|(?=.*[^\W\d_]).{3,}|(?=.*[^\W\d_])(?=.*[0-9])..")
_YEAR = re.compile(r"(19|20)[0-9]{2}")
_DOCSTRING = re.compile(r'(?:\A|:\n) *""".*?"""', re.DOTALL)
_MOST_NAMESAKES = 4  # a word that more vessels share, with a number each, names none of them


class Found(NamedTuple):
    start: int
    end: int
    alias: str


def plain(name: object) -> str:
    """A name as the key holds it. Labels that differ by more than this are different vessels in the data."""
    return " ".join(unicodedata.normalize("NFC", str(name)).lower().split())


@cache
def _folded_character(character: str) -> str:
    if character in _JOINTS:
        return JOINT
    if character in f".{BREAK}":
        return character
    parts = unicodedata.normalize("NFKD", character.casefold()).casefold()
    visible = (each for each in parts if unicodedata.category(each) not in ("Mn", "Me", "Cf"))
    return "".join(_LETTERS.get(each, each if each.isalnum() else " ") for each in visible)


def folded(text: str) -> str:
    """Without case, accents or invisible characters, and with one sign for all apostrophes, hyphens and emphasis."""
    return text.translate({ord(each): _folded_character(each) for each in set(text)})


@cache
def words(name: str) -> tuple[str, ...]:
    """The one form in which names are compared."""
    return tuple(_WORD.findall(folded(name)))


def without_tags(markup: str) -> str:
    return _TAG.sub(BREAK, _INLINE.sub(JOINT, markup))


@cache
def without_number(name: str) -> set[tuple[str, ...]]:
    """The words of a name that are left without its number, its registration or a prefix such as F/V."""
    parts = words(re.sub(r"^[fm][/.]?[vs]\.? ", "", name))
    long = [i for i, word in enumerate(parts) if len(word) > 2 and not _NUMBER.fullmatch(word)]
    if long and any(char.isdigit() for char in "".join(parts[: long[0]])):
        parts = parts[long[0] :]
    end = next((i for i, word in enumerate(parts) if i and _NUMBER.fullmatch(word)), len(parts))
    forms = {parts, parts[:end]}
    if end < len(parts) and len(parts[end - 1]) <= 2:
        forms.add(parts[: end - 1])
    return {
        each
        for each in forms - {words(name)}
        if each and not _NUMBER.fullmatch(each[0]) and (len("".join(each)) > 5 or len(each[0]) > 3)
    }


def find(
    aliases: Mapping[str, Mapping[str, str]], text: str, ordinary: Iterable[str], kind: str
) -> list[Found]:
    """The names in `text`, in order. Of two that overlap, the longer counts.

    A short code counts in "prose" or "html" after its column's name, and in a "title" also alone. In "data" it
    cannot be told from any other number. So it is with a name that is one of our own words, such as Index.
    """
    pieces = _PIECE.findall(text) if kind == "html" else text
    searched = "".join(map(_folded_piece, pieces)) if kind == "html" else folded(text)
    consonants, harmless = _consonants(searched), set(map(words, ordinary))
    matches = []
    for column, name, alias in _forms(aliases, harmless):
        if _name_consonants(name) in consonants and (pattern := _pattern(name, kind == "title")).search(
            searched
        ):
            if _stands_alone(name, kind):
                matches += [(each.span(), alias) for each in pattern.finditer(searched)]
            elif kind != "data":
                led = rf"\b{re.escape(folded(column))}s?[ ']+(?:n[or]\.? *)?({pattern.pattern})"
                matches += [(each.span(1), alias) for each in re.finditer(led, searched)]
    return _in_original(matches, pieces) if matches else []


def _forms(
    aliases: Mapping[str, Mapping[str, str]], harmless: set[tuple[str, ...]]
) -> Iterator[tuple[str, str, str]]:
    """Each name with its column and alias; then each vessel's without its number."""
    namesakes = defaultdict(list)
    for column, names in aliases.items():
        for name, alias in names.items():
            if words(name) and words(name) not in harmless:
                yield column, name, alias
                for form in without_number(name) - harmless if column == "vessel" else ():
                    namesakes[" ".join(form)].append(alias)
    for name, shared in namesakes.items():
        if len(shared) <= _MOST_NAMESAKES:
            yield "vessel", name, "/".join(sorted(shared))


def _folded_piece(piece: str) -> str:
    return folded(html.unescape(without_tags(piece)))


def _consonants(text: str) -> str:
    """What every spelling of a name has in common, which rules out most names without a search."""
    return text.translate(dict.fromkeys(map(ord, "ae '.")))


@cache
def _name_consonants(name: str) -> str:
    return _consonants(folded(name))


@cache
def _pattern(name: str, in_title: bool) -> re.Pattern[str]:
    parts = words(name)
    long = len("".join(parts)) > 4
    gap = "[ '.]" if long or in_title or " " in folded(name) else "['.]"
    spelt = _spelt(parts[0], long)
    for before, word in pairwise(parts):
        spelt += gap + ("+" if before[-1].isdigit() and word[0].isdigit() else "*") + _spelt(word, long)
    # Digits that follow or lead into decimals are part of a number.
    if name.isdigit():
        spelt = rf"(?<![0-9]\.){spelt}(?!\.[0-9])"
    return re.compile(rf"\b{spelt}\b")


def _spelt(word: str, long: bool) -> str:
    """A keyboard without ø, å, ä or ü gives oe, aa, ae and ue."""
    vowels = {"a": "a(?:'*[ae])?", "o": "o(?:'*e)?", "u": "u(?:'*e)?"} if long else {}
    short = re.sub("(a)[ae]|([ou])e", r"\1\2", word) if long else word
    return "'*".join(vowels.get(each, each) for each in re.findall("[0-9]+|.", short))


def _in_original(matches: list[tuple[tuple[int, int], str]], pieces: Iterable[str]) -> list[Found]:
    """From places in the folded text. An accent that is typed apart goes with its letter."""
    starts, ends, position = [], [], 0
    for piece in pieces:
        size = len(_folded_piece(piece))
        starts += [position] * size
        position += len(piece)
        ends += [position] * size
        if ends and not size:
            ends[-1] = position
    found: list[Found] = []
    for (start, end), alias in sorted(matches, key=lambda each: each[0][0] - each[0][1]):
        if not any(starts[start] < other.end and other.start < ends[end - 1] for other in found):
            found.append(Found(starts[start], ends[end - 1], alias))
    return sorted(found)


@cache
def _stands_alone(name: str, kind: str) -> bool:
    if not _DISTINCTIVE.fullmatch(name):
        return kind == "title" and len(name) > 2 and not _YEAR.fullmatch(name)
    # The notebooks' own examples, such as V12, are in every result.
    could_be_ours = kind == "data" or not re.search("[0-9]", name)
    return not (could_be_ours and _pattern(name, False).search(_our_words()))


@cache
def _our_words() -> str:
    files = [path for end in ("py", "toml", "xml") for path in PACKAGE.rglob(f"*.{end}")]
    files += [*NOTEBOOKS.glob("*.ipynb"), *PUBLISHED.rglob("*.csv")]
    # A docstring reaches no result, so a vessel that shares a word with one is still hidden everywhere.
    texts = (_DOCSTRING.sub("", path.read_text(encoding="utf-8")) for path in files)
    return folded(BREAK.join([*calendar.month_name, *texts]))
