"""The headings that a report can have, and those that open and close any research document."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from scrbook.bundled import FOLDERS, PACKAGE, REPORTS
from scrbook.runner.run import Run
from scrbook.text.manuscript import section_name

if TYPE_CHECKING:
    from scrbook.text.elements import Element

CAVEATS = "Caveats"

_KINDS = {
    "abstract": "abstract|summary|résumé|resumen|resumo|sammendrag|resumé|zusammenfassung|ágrip",
    "introduction": "introduction|background",
    "discussion": "discussion|conclusions?|discussion and conclusions?|acknowledgements?",
    "references": "references?( cited)?|literature( cited)?|bibliogra(phy|phie|fía)|références( citées)?"
    "|referencias|referências|referanser|referencer|litteratur|literatur|heimildir",
    "appendix": r"(appendix|appendices|annexe?|anexo|apéndice|vedlegg)\b.*",
}
_HEADING = re.compile(r"^ *#{2,3} +(.+?) *$", re.MULTILINE)
_CALL = re.compile(r'\.section\(\s*"([^"]+)"')


def is_kind(title: str, *kinds: str) -> bool:
    """Whatever number stands before it."""
    name = re.sub(r"^[0-9.]+ ", "", section_name(title))
    return any(re.fullmatch(_KINDS[kind], name) for kind in kinds)


def possible_sections(run: Run) -> list[str]:
    """The headings that the notebook and its report's code can write, with whatever settings."""
    cells = [cell for cell in run.cells if "notebook-only" not in cell.tags]
    name = Path(run.report).stem
    folders = [
        FOLDERS / name,
        PACKAGE / "methods" / REPORTS.get(name, {}).get("folder", name),
        PACKAGE / "display",
    ]
    modules = [path for folder in folders for path in sorted(folder.rglob("*.py"))]
    code = [*(cell.source for cell in cells), *(path.read_text(encoding="utf-8") for path in modules)]
    titles = [title for source in code for pattern in (_HEADING, _CALL) for title in pattern.findall(source)]
    usual = ["Abstract", "Introduction", "Discussion", "Acknowledgements", "References"]
    return list(dict.fromkeys([*titles, "What changed", CAVEATS, *usual]))


def present_title(title: str, body: "Element", former: Mapping[str, str]) -> str:
    """The heading in `body` that an earlier release called `title`. Readers get the checks as caveats."""
    if section_name(title) == "checks":
        return CAVEATS
    if section_name(title) in [section_name(each.text_content()) for each in body.xpath("h2 | h3")]:
        return title
    return next((new for old, new in former.items() if section_name(old) == section_name(title)), title)
