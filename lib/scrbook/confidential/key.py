"""The key: each vessel's name beside its alias. Aliases are drawn at random, so no name gives its own away."""

import json
import os
import re
import secrets
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from scrbook.confidential.names import BREAK, find, plain, words
from scrbook.errors import InputError

FILE = "scrbook.key"
WITHHELD = "withheld"

_NOTICE = (
    "Keep this file private, and back it up. It turns the aliases of confidential reports back into names."
)
# Without vowels or digits, an alias spells no word and matches no code.
_LETTERS, _LENGTH = "BCDFGHJKLMNPQRSTVWXZ", 4
_PATIENCE = 20  # seconds, after which whoever began the next key is taken to have died


def key_path(folder: Path) -> Path:
    """Beside the config. JupyterLab runs a notebook one folder below that."""
    if given := os.environ.get("SCRBOOK_KEY"):
        return Path(given).absolute()
    homes = [folder, folder.parent] if folder.name == "notebooks" else [folder]
    marked = (home for home in homes if (home / FILE).exists() or (home / "scrbook.toml").exists())
    return next(marked, folder) / FILE


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    """A file that takes the place of `path`. Only one run can have it, so it is the lock too, and none is left."""
    staged = path.with_name(f".{path.name}.next")
    waited = time.monotonic()
    while True:
        with suppress(FileExistsError):
            staged.touch(0o600, exist_ok=False)
            break
        if time.monotonic() - waited > _PATIENCE:
            staged.unlink(missing_ok=True)
        time.sleep(0.02)
    try:
        yield staged
        _rename(staged, path)
    except BaseException:
        staged.unlink(missing_ok=True)
        raise
    with suppress(OSError):
        path.with_name(f".{path.name}.lock").unlink()  # which earlier releases left


def _rename(staged: Path, path: Path) -> None:
    """On Windows, a virus scanner or another run may hold either file for a moment."""
    for _ in range(40):
        with suppress(PermissionError):
            staged.replace(path)
            return
        time.sleep(0.05)
    staged.replace(path)


@dataclass(frozen=True)
class Key:
    path: Path
    identity: str = ""  # tells one key from another, and nothing else
    aliases: dict[str, dict[str, str]] = field(default_factory=dict)  # by column, then by name
    ordinary_words: list[str] = field(default_factory=list)  # names that the user also needs as words

    @classmethod
    def at(cls, folder: Path) -> Self:
        """The key of a working folder, which is empty until a confidential run has read logbooks there."""
        return cls._read(key_path(folder.absolute()))

    @classmethod
    def _read(cls, path: Path) -> Self:
        try:
            stored = json.loads(path.read_text(encoding="utf-8-sig"))
            aliases = {column: dict(names) for column, names in stored["aliases"].items()}
            return cls(path, stored["id"], aliases, [str(word) for word in stored["ordinary_words"]])
        except FileNotFoundError:
            return cls(path)
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            raise InputError(
                f"{path} cannot be read as a key. Restore it, or move it away to give every vessel a new alias."
            ) from None

    def extended(self, labels: Mapping[str, Iterable[str]]) -> Self:
        """With an alias for each of `labels`, by column. New ones are saved before they are used."""
        wanted = [(column, plain(label)) for column, each in labels.items() for label in each]
        if not (wanted := [(column, name) for column, name in wanted if not self.alias(column, name)]):
            return self
        try:
            with _replacing(self.path) as staged:
                key = self._read(self.path)  # another run may have added to it
                key = replace(key, identity=key.identity or secrets.token_hex(4))
                key._draw(wanted)
                stored = {"notice": _NOTICE, "id": key.identity, "ordinary_words": key.ordinary_words}
                content = json.dumps(stored | {"aliases": key.aliases}, indent=1, ensure_ascii=False)
                staged.write_text(content, encoding="utf-8")
        except OSError as error:
            raise InputError(
                f"{self.path}: {error.strerror}. Run from a folder that you may write in, or give the key's "
                "path in the environment variable SCRBOOK_KEY."
            ) from None
        return key

    def _draw(self, wanted: list[tuple[str, str]]) -> None:
        taken = {alias for names in self.aliases.values() for alias in names.values()}
        for column, name in wanted:
            while name not in self.aliases.setdefault(column, {}):
                length = _LENGTH + len(taken) // 50_000
                alias = f"{column[0].upper()}-{''.join(secrets.choice(_LETTERS) for _ in range(length))}"
                if alias not in taken:
                    self.aliases[column][name] = alias
                    taken.add(alias)

    def of(self, columns: Iterable[str]) -> Self:
        """Only these columns' names."""
        return replace(self, aliases={column: self.aliases.get(column, {}) for column in columns})

    def alias(self, column: str, label: object) -> str | None:
        """An alias stands for itself, so that a setting may give either."""
        names, upper = self.aliases.get(column, {}), str(label).strip().upper()
        return names.get(plain(label)) or (upper if upper in names.values() else None)

    def alias_as_typed(self, column: str, label: object) -> str | None:
        """For a setting, in which the name may have other accents or punctuation than in the data."""
        spelt = "".join(words(str(label)))
        same = (
            alias for name, alias in self.aliases.get(column, {}).items() if "".join(words(name)) == spelt
        )
        return self.alias(column, label) or next(same, None)

    def masked(self, text: str, kind: str = "prose") -> str:
        """`text` with aliases for names. `kind` is that of names.find."""
        for start, end, alias in reversed(find(self.aliases, text, self.ordinary_words, kind)):
            tags = re.findall("<[^<>]*>", text[start:end]) if kind == "html" else []
            text = "".join([text[:start], alias, *tags, text[end:]])
        return text

    def found_in(self, text: str, kind: str) -> list[str]:
        """The names in `text`, each as it is first written there."""
        found = find(self.aliases, text, self.ordinary_words, kind)
        return list({each.alias: text[each.start : each.end] for each in reversed(found)}.values())[::-1]

    def refuse_in_name(self, run: str, base: str | None) -> None:
        if found := self.found_in(f"{run}{BREAK}{base or ''}", "title"):
            raise InputError(
                f'A confidential run, or its base, cannot have "{found[0]}" in its name, which names a folder. '
                "Choose another name."
            )

    def revealed(self, text: str) -> str:
        """`text` with names for aliases, so that a rule may give either."""
        names = {alias: name for each in self.aliases.values() for name, alias in each.items()}
        return re.sub(r"\b\w-[A-Za-z]{4,}\b", lambda alias: names.get(alias[0].upper(), alias[0]), text)
