"""The author's Markdown, with a backslash before each sign that was not meant as markup.

Pandoc would take US$/kg for the start of a formula, and a wrapped line that begins "+ vessel" for a list.
"""

import re
from collections.abc import Callable

from scrbook.limits import enforce
from scrbook.text.lines import KEPT, with_lines_as_typed

# Fenced code, and tables that are drawn with lines, whose columns must stay aligned.
_VERBATIM = re.compile(r"^ *(`{3,})[^`\n]*\n(?s:.*?)^ *\1`* *$|^\+[-=:]+\+.*(?:\n[+|].*)+", re.MULTILINE)
_HOLDS_INDENTED = re.compile(r"^ *(?:[-*+] |[0-9]{1,2}\. |\[\^[^\]]+\]:)", re.MULTILINE)
_DEFINITION = re.compile(r"^( {0,3})(\[[^\]^\n][^\]\n]*\]):\s*(.*)", re.MULTILINE)
_ADDRESS = re.compile(r"\s*<?(?:[A-Za-z]+:\S|[#/\\]|[^\n]*\w\.[A-Za-z]{2,4}[0-9]?(?!\w))")
_TARGET = re.compile(r"""(?:<.*>|\S+)(?:\s+["'(].*["')])? *""")  # an address, and perhaps a title
_SIGN = re.compile(
    r"(?P<whole>\\.|(?P<ticks>`+)(?!`).+?(?<!`)(?P=ticks)(?!`)|\$\$.+?\$\$|<[A-Za-z]+:[^\s<>]+>|\[\^[^\]\s]+\])"
    r"|\]\((?P<address>(?:[^()]|\([^()]*\))*)\)|(?P<bare>https?://[^\s\]$]+)|\^\[|~~|\*+|[$~^\[\]]",
    re.DOTALL,
)
# As pandoc's manual has them, under tex_math_dollars and under superscript and subscript.
_FORMULA = re.compile(r"\$(?!\s)((?:\\text\{[^{}]*\}|\\.|[^$`\\])++)(?<!\s)\$", re.DOTALL)
_SCRIPT = re.compile(r"([~^])((?:\\.|(?!\1)\S)++)\1")
_CURRENCY = re.compile(r"\b(?:US|CAN?|CDN|Cdn|Can|AUS?|NZ|[ACMRk])\Z")
_OLD_FONTS = {
    "rm": "mathrm",
    "bf": "mathbf",
    "it": "mathit",
    "sf": "mathsf",
    "tt": "mathtt",
    "cal": "mathcal",
}
_OLD_FONT = re.compile(rf"\\({'|'.join(_OLD_FONTS)})(?![A-Za-z])\s*((?:[^{{}}$&]|\{{[^{{}}]*\}})*)")


def as_typed(source: str, file: str) -> str:
    """`file` is named if the text is nested too deeply to be read."""
    pieces: list[str] = []

    def keep(piece: str) -> str:
        pieces.append(piece)
        return f"\ue002{len(pieces) - 1}\ue003"

    def definition(line: re.Match[str]) -> str:
        is_note = re.match(r"#(\s|$)|<>", line[3])
        is_used = source.casefold().count(line[2].casefold()) > 1
        is_link = is_used and _ADDRESS.match(line[3]) and _TARGET.fullmatch(line[3])
        return keep(line[0]) if is_note or is_link else line[0].replace("]:", "]\\:", 1)

    def restored(text: str) -> str:
        return KEPT.sub(lambda kept: restored(pieces[int(kept[1])]), text)

    source = re.sub("[\ue001-\ue003]", "", source)
    blocks = re.split(r"(\n(?:[ \t]*\n)+)", _VERBATIM.sub(lambda block: keep(block[0]), source))
    in_item = False
    for position, block in list(enumerate(blocks))[::2]:
        if not block.lstrip("\n").startswith((" ", "\t")):
            in_item = False
        if not in_item and re.fullmatch(r"(?:\n*(?: {4}|\t).*+)++\n?", block):
            blocks[position] = f"    {keep(block.expandtabs(4).lstrip(chr(10))[4:])}"  # indented code
        else:
            in_item = in_item or bool(_HOLDS_INDENTED.search(block))
            blocks[position] = _paragraph(_DEFINITION.sub(definition, block), file, keep)
    return restored(with_lines_as_typed("".join(blocks), file))


def _paragraph(text: str, file: str, keep: Callable[[str], str]) -> str:
    parts: list[str] = []
    brackets: list[tuple[int, int]] = []  # each open one's place in `parts`, and the depth of those within it
    at, stars = 0, 0
    while sign := _SIGN.search(text, at):
        parts.append(text[at : sign.start()])
        before, said, at = text[max(sign.start() - 4, 0) : sign.start()], sign[0], sign.end()
        if sign["whole"]:
            said = keep(_with_new_fonts(said) if said.startswith("$") else said)
        elif sign["bare"]:
            said = said.replace("~", "\\~")
        elif said in ("[", "^["):
            brackets.append((len(parts), 0))
        elif said.startswith("]"):
            if brackets:
                depth = brackets.pop()[1] + 1
                enforce(file, "levels of nesting", depth, "Take out brackets that lie within brackets.")
                brackets[-1:] = [(place, max(depth, within)) for place, within in brackets[-1:]]
            if sign["address"] is not None and not _ADDRESS.match(sign["address"]):
                said, at = "]\\(", sign.start() + 2
        elif said == "$":
            formula = _FORMULA.match(text, sign.start())
            if formula and _is_formula(before, formula[1], following := text[formula.end() :][:1]):
                said, at = keep(_with_new_fonts(formula[0])), formula.end()
                if following.isdigit():  # as in 5$\times$10, where pandoc would not let it end
                    said, at = f"{said}&#{ord(following)};", at + 1
            else:
                said = "\\$"
        elif said.startswith("*"):
            said, stars = _emphasis(said, before[-1:], text[at : at + 40], stars)
        elif (script := _SCRIPT.match(text, sign.start())) and _is_script(script):
            said, at = script[0], script.end()
        else:
            said = "".join(f"\\{each}" for each in said)
        parts.append(said)
    # Pandoc searches the rest of the text for the end of each, as of the interval [0, 5).
    for place, _ in brackets:
        parts[place] = "".join(f"\\{each}" for each in parts[place])
    return "".join(parts) + text[at:]


def _is_formula(before: str, content: str, following: str) -> bool:
    """Two dollar signs may also be two prices or units."""
    if following.isdigit():
        return bool(re.fullmatch(r"\\[A-Za-z]+", content))
    if content[0] in "_^\\{":
        return True
    if (
        _CURRENCY.search(before)
        or re.match(r"[/),;:].|\.\D|\| ", content, re.DOTALL)
        or content.endswith("(")
    ):
        return False
    beside_number = before[-1:].isdigit() or content[0].isdigit()
    is_prose = re.search(r"\s[a-z]{2,}\s", content) or (before[-1:].isdigit() and content[-1].isdigit())
    return not (beside_number and is_prose) or "\\" in content


def _is_script(script: re.Match[str]) -> bool:
    """The second sign may open a script of its own, as in 10^3-10^4, or mean "about", as in ~200-~300."""
    (sign, content), before, after = (
        script.groups(),
        script.string[: script.start()],
        script.string[script.end() :],
    )
    if content.count("(") != content.count(")"):
        return False
    if sign == "~" and not re.search(r"[^\s(\[=/–-]", before[-1:]) and content[0].isdigit():
        return content.isalnum() and not after[:1].isdigit()
    has_operator = re.search(r".[-−–+*/×·=,;:]|[0-9]x[0-9]", content)
    ends_with_base = sign == "^" and re.search(r".[-+*/][A-Za-z]+$", content)
    opens = r"[0-9(]|[-−][0-9]" if sign == "^" else "[0-9]"
    return not ((has_operator and re.match(opens, after)) or (ends_with_base and after[:1].isalpha()))


def _emphasis(run: str, before: str, after: str, opened: int) -> tuple[str, int]:
    """The asterisks as pandoc must get them, and how many are then open. Those of year*area are a product."""
    if opened and before.strip():
        return run, max(opened - len(run), 0)
    ends_word = re.match(rf"[\w.]+{re.escape(run)}(?![^\W_]|\()", after)  # as in F*msy*
    if (before.isalnum() or before == ")") and not ends_word:
        return "\\*" * len(run), opened
    return run, opened + len(run) * bool(after[:1].strip())


def _with_new_fonts(formula: str) -> str:
    """Pandoc knows \\mathrm{lim}, but not {\\rm lim}."""
    count = 1
    while count:
        formula, count = _OLD_FONT.subn(lambda font: f"\\{_OLD_FONTS[font[1]]}{{{font[2]}}}", formula)
    return formula
