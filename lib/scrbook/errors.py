"""The errors that users are meant to see, as a message and not a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_CHOICES = 60  # every parameter of a report, but not every vessel of a fleet


class InputError(ValueError):
    """Bad data or parameters. The message gives the problem, then the remedy.

    Example:
        >>> raise InputError("No haul is deeper than 200 m. Check the unit of depth.")
    """

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of a traceback through our code.
        return [f"InputError: {self}"]


class RunError(RuntimeError):
    """A run could not finish, through no fault in its data or parameters."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else a list of them."""
    names = {str(name).casefold(): str(name) for name in known}
    if nearest := get_close_matches(word.casefold(), names, n=1):
        return f'Did you mean "{names[nearest[0]]}"?'
    more = f" and {len(names) - _MOST_CHOICES:,} more" if len(names) > _MOST_CHOICES else ""
    return f"Choose from: {', '.join(list(names.values())[:_MOST_CHOICES])}{more}."
