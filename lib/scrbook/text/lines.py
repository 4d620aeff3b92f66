"""Which lines of the author's text begin a list or a quotation, and which only happen to start like one."""

import re
from dataclasses import dataclass, field

from scrbook.limits import enforce

# A paragraph that parts two numbered lists, so that the second keeps its own numbers.
LIST_BREAK = "\ue001"
# Stands for a piece that must not be touched, such as code, a formula or a footnote's mark.
KEPT = re.compile("\ue002([0-9]+)\ue003")

_ITEM = re.compile(r"(\s*)(?:([-*+])|([0-9]+)\.)(?:\s+|$)")
_QUOTE = re.compile(r"(\s*)> ?")
_RULE = re.compile(r"\s*(?:[-*] *){3,}")
_HEADING = re.compile(r"#{1,6} ")
_FOOTNOTE = re.compile(r" *\[\^[^\]]+\]:\s*")
_TABLE_RULE = re.compile(r"[\s|:+]*-[-\s|:+]*")
_ENDS_QUOTATION = re.compile(rf"#{{1,6}} |\s*(?:{KEPT.pattern})?$")
_ENDED = re.compile(rf"""(?:[.:!?]["”')*_]*(?:{KEPT.pattern})?|\*\*|^{KEPT.pattern})\s*$""")
_YEAR_OR_BOUND = re.compile(r"^(\s*)(?:([0-9]{3,})(?=\.(?:\s|$))|(?=>=|>[-−.]?[0-9]))")
_REMEDY = "Take out lists or quotations that lie within others."


@dataclass
class _Lists:
    """Those that are open, by their indents."""

    bullets: dict[int, str] = field(default_factory=dict)
    numbers: dict[int, tuple[int, int]] = field(default_factory=dict)  # the last as typed, and as counted

    def __len__(self) -> int:
        return len({*self.bullets, *self.numbers})

    def add(self, indent: int, bullet: str | None, number: int) -> bool:
        """Whether Markdown would give this item another number. It may count on from 1, 1, 1."""
        typed, counted = self.numbers.get(indent, (number, number - 1))
        self.bullets = {at: each for at, each in self.bullets.items() if at < indent}
        self.numbers = {at: each for at, each in self.numbers.items() if at < indent}
        if bullet:
            self.bullets[indent] = bullet
            return False
        follows = number in (typed, typed + 1, counted + 1)
        self.numbers[indent] = number, counted + 1 if follows else number
        return not follows


def with_lines_as_typed(source: str, file: str, depth: int = 0) -> str:
    """Also with the blank line that pandoc wants, and other Markdown does not, before a heading, list or table."""
    enforce(file, "levels of nesting", depth, _REMEDY)
    lines, done, lists, at = source.expandtabs(4).split("\n"), [], _Lists(), 0
    while at < len(lines):
        line, previous, at = lines[at], lines[at - 1] if at else "", at + 1
        if _HEADING.match(previous) or _RULE.fullmatch(previous) or re.fullmatch(r"=+ *", previous):
            previous = ""
        wrapped, item = bool(previous.strip()), None if _RULE.fullmatch(line) else _ITEM.match(line)
        if line[:1].strip() and not wrapped and not item:
            lists = _Lists()
        if _HEADING.match(line):
            done += ["", line]
            lists = _Lists()
        elif (
            item
            and len(item[3] or "") < 3
            and (not wrapped or _is_item(item, previous, lines[at : at + 50], lists))
        ):
            done += [""] * (wrapped and not lists)
            if lists.add(len(item[1]), item[2], int(item[3] or 0)):
                done += ["", item[1] + LIST_BREAK, ""]
            within = re.match(r"(?:(?:[-*+]|[0-9]+\.)\s+|>\s*)*", rest := line[item.end() :])
            enforce(
                file,
                "levels of nesting",
                depth + len(lists) + len(re.findall("[-*+.>]", within[0] if within else "")),
                _REMEDY,
            )
            done.append(item[0] + _plain_start(rest))
        elif (quote := _QUOTE.match(line)) and _is_quotation(line, previous, lines[at : at + 1]):
            quoted = [line[quote.end() :]]
            # A line without the sign goes on with the quotation too.
            while at < len(lines) and not (_ENDS_QUOTATION.match(lines[at]) or _ITEM.match(lines[at])):
                more = not _YEAR_OR_BOUND.match(lines[at]) and _QUOTE.match(lines[at])
                quoted, at = [*quoted, lines[at][more.end() if more else 0 :]], at + 1
            inner = with_lines_as_typed("\n".join(quoted), file, depth + len(lists) + 1)
            done += [f"{quote[1]}> {each}" for each in inner.split("\n")]
        elif note := _FOOTNOTE.match(line):
            done.append(note[0] + _plain_start(line[note.end() :]))
        elif item:
            # Lines such as "2018. The trawl was replaced." are each a paragraph.
            if item[3] and not lists and re.match(r"[0-9]{3,}\. ", previous) and _ENDED.search(previous):
                done.append("")
            sign = item.end(3) if item[3] else item.start(2)
            done.append(f"{line[:sign]}\\{line[sign:]}")
        elif quote:
            done.append(line.replace(">", "\\>", 1))
        else:
            opens_table = line.startswith("|") and not previous.startswith("|") and at < len(lines)
            done += [""] * bool(wrapped and opens_table and _TABLE_RULE.fullmatch(lines[at])) + [line]
    return "\n".join(done)


def _plain_start(words: str) -> str:
    """A year with a point is no number in a list, and >17 is no quotation."""
    return _YEAR_OR_BOUND.sub(r"\g<0>\\", words)


def _is_item(item: re.Match[str], previous: str, later: list[str], lists: _Lists) -> bool:
    """Of a line that follows another with no blank line between."""
    indent, bullet, ended = len(item[1]), item[2], bool(_ENDED.search(previous))
    # What is indented further belongs to this item.
    following = next((each for each in later if each[: indent + 1].strip()), "")
    sibling = _ITEM.match(following)
    if not bullet:
        number = int(item[3])
        if lists:
            expected = [1, *(n + step for pair in lists.numbers.values() for n in pair for step in (0, 1))]
            return number in expected or ended or bool(_ITEM.match(previous) and indent in lists.numbers)
        has_second = any(re.match(r"\s*2\. ", each) for each in later[:12]) or (sibling and sibling[3] == "1")
        return number == 1 and bool(has_second or previous.rstrip(" *_").endswith(":"))
    if ended or bullet in lists.bullets.values():
        return True
    if bullet == "+" and re.search(r"\S \+ |[=~]", f"{previous}\n{item.string}"):  # a model's terms
        return False
    return bool(lists and (indent or (bullet != "+" and _ITEM.match(previous)))) or bool(
        sibling and sibling[2] == bullet
    )


def _is_quotation(line: str, previous: str, following: list[str]) -> bool:
    if _YEAR_OR_BOUND.match(line):
        return False
    if not previous.strip() or previous.rstrip().endswith(":"):
        return True
    if re.match(r"\s*>\s*[-−.]?[0-9]", line):
        return False
    return bool(
        _ENDED.search(previous)
        or previous.rstrip().endswith(",")
        or "".join(following).lstrip().startswith("> ")
    )
