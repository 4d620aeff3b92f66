"""The authors' status and advice, with the results in place of their placeholders."""

from collections.abc import Sequence
from pathlib import Path

from scrbook.errors import InputError, did_you_mean
from scrbook.parameters import describe
from scrbook.runner.stock.members import Member
from scrbook.text.manuscript import Manuscript, Placeholder


def filled(words: str, key: str, members: Sequence[Member]) -> tuple[str, list[str]]:
    """The words, and any faults in them. {{name}} is the first member's that has it; {{run.name}} is that run's."""
    values: dict[str, str] = {}
    for member in reversed(members):
        if record := member.result and member.result.record:
            own = {
                name: describe(each)
                for name, each in record.get("parameters", {}).items()
                if each is not None
            }
            own |= {"headline": record["headline"], "last_year": str(record["last_data_year"])}
            own |= record.get("values", {})
            values |= own | {f"{member.name}.{name}": value for name, value in own.items()}
    faults = []

    def fill(each: Placeholder) -> str:
        if not each.kind and each.name in values:
            return values[each.name]
        remedy = did_you_mean(each.name, values) if values else "Build the stock's runs, without --draft."
        faults.append(f"{key}: {each} has no value. {remedy}")
        return f"[no value for {each.name}]"

    try:
        return Manuscript(Path(key), words).with_marks(fill), faults
    except InputError as error:
        return words, [str(error)]
