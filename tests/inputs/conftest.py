from itertools import count

import pytest

from scrbook.errors import InputError


@pytest.fixture
def write(tmp_path):
    """Save text or bytes as they are, and give the path."""
    numbers = count(1)

    def save(content, name=None):
        path = tmp_path / (name or f"t{next(numbers)}.csv")
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def records():
    return lambda data: list(data.values.itertuples(index=False, name=None))


@pytest.fixture
def doubts():
    """The findings of the checks that did not pass, by name."""
    return lambda data: {check.name: check.finding for check in data.checks if check.status != "pass"}


@pytest.fixture
def refusal():
    """The message with which a reader refuses its input."""

    def message(reader, *arguments, **options):
        with pytest.raises(InputError) as caught:
            reader(*arguments, **options)
        return str(caught.value)

    return message
