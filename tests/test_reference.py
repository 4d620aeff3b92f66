"""The pages that docs/reference.py makes from the code."""

import ast

import pytest

import check_entries
import reference


def test_the_committed_pages_are_what_the_code_gives_and_each_check_has_its_entry():
    assert check_entries.faults() == []
    committed = {path.name: path.read_text(encoding="utf-8") for path in reference.FOLDER.iterdir()}
    pages = reference.pages()
    assert [name for name in pages | committed if pages.get(name) != committed.get(name)] == [], (
        "make reference"
    )
    assert [line for text in pages.values() for line in text.splitlines() if line.endswith("|  |")] == []


ENTRY = '"""Words.\n\nChecks:\n    {}: Warns if they changed.\n        Remedy: Add a factor.\n"""\n'


@pytest.mark.parametrize(
    ("entry", "code", "expected"),
    [
        ("Doors", 'Check("Doors", "warn", "")', []),
        ("Doors", 'Check("Doors", "warn", "")\ncaveat("Warps", ok)', ['check "Warps" has no entry']),
        ("Doors", "x = 1", ['entry "Doors" has no check']),
        ("Doors, <vessel>", 'findings.warn(f"Doors, {vessel} ({year})", "")', []),
        ("Doors", 'name = "Doors" if x else "Warps"\ncheck(name, ok)', ['check "Warps" has no entry']),
        ("Doors", 'for name in ("Doors", "Warps"): check(name, ok)', ['check "Warps" has no entry']),
        (
            "Doors",
            'check("Doors", ok)\ndef doubt(name): return check(name, ok)',
            ['check "<…>" has no entry'],
        ),
    ],
)
def test_a_check_and_its_entry_must_have_each_other(monkeypatch, entry, code, expected):
    monkeypatch.setattr(check_entries, "_sources", lambda: {"a.ipynb": ast.parse(ENTRY.format(entry) + code)})
    for name in ("entries", "made"):  # whose caches hold the real source's
        monkeypatch.setattr(check_entries, name, getattr(check_entries, name).__wrapped__)
    assert [each.partition(": the ")[2] for each in check_entries.faults()] == expected
