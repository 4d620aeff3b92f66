"""What turns up while one file is read: faults that stop the run, warnings, and plain notes."""

import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.text.phrases import counted, listed

SHOWN = 5  # faults of one kind in one column
_MOST_SHOWN = 20


def quoted(text: object, most: int = 60) -> str:
    """A user's text, cut short and without characters that a terminal would act on."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[: most + 1])
    return f'"{shown[:most]}…"' if len(shown) > most else f'"{shown}"'


def place(file: str, line: int) -> str:
    """The names in a stored table are on no line."""
    return f"{file}, line {line}" if line else file


def place_of(record: Any) -> str:
    return place(record["file"], record["line"])


def on_lines(lines: list[int]) -> str:
    return f"{'line' if len(lines) == 1 else 'lines'} {listed(lines, 5)}"


@dataclass
class Findings:
    file: str
    notes: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)
    unshown: int = 0
    faults: list[tuple[int, str, str]] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, name: str, finding: str, advice: str, size: float | None = None) -> None:
        """Only the first warning of a kind is kept, since the advice for the others is the same."""
        if all(check.name != name for check in self.checks):
            self.checks.append(Check(name, "warn", f"{self.file}: {finding}", advice, size=size))

    def fault(self, line: int, column: str | None, problem: str, remedy: str) -> None:
        where = place(self.file, line) + (f", column {quoted(column)}" if column is not None else "")
        self.faults.append((line, f"{where}: {problem}.", remedy))

    def raise_faults(self) -> None:
        if not self.faults:
            return
        shown = sorted(self.faults[:_MOST_SHOWN], key=lambda fault: fault[0])
        parts = [problem for _, problem, _ in shown]
        if more := self.unshown + len(self.faults) - len(shown):
            parts.append(f"There {'is' if more == 1 else 'are'} {counted(more, 'more fault')}.")
        parts += dict.fromkeys(remedy for _, _, remedy in shown)
        raise InputError((" " if len(parts) == 2 else "\n").join(parts))


@contextmanager
def damaged(file: str, form: str, remedy: str = "Save it again, or export it as CSV.") -> Iterator[None]:
    """Other people's readers raise almost anything on a broken file, and warn of styles and classes."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, ImportError):
        raise
    except Exception as error:
        problem = f"cannot be read as {form}: {quoted(error, 120)}. It may be damaged or cut short."
        raise InputError(f"{file}: {problem} {remedy}") from error
