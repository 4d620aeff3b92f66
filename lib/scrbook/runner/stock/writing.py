"""Putting the stocks' pages in the output folder, whenever something on them has changed."""

import hashlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from scrbook.confidential import Key
from scrbook.errors import InputError, RunError
from scrbook.results import EXPOSING, STOCKS, exposes
from scrbook.runner import folders, freshness
from scrbook.runner.config import Config, Stock
from scrbook.runner.imports import importing
from scrbook.runner.outputs import notices
from scrbook.runner.state import States
from scrbook.runner.stock import placeholders
from scrbook.runner.stock.members import UNREAD, Member, members_of, troubles
from scrbook.text import pandoc


def write_stocks(
    config: Config, states: States, key: Key | None
) -> tuple[list[tuple[Stock, list[tuple[str, str]]]], list[str]]:
    """Each stock with its troubles, and any warnings. `key` hides names, if any result is confidential."""
    shown, warnings, out = [], [], states.out
    for stock in config.stocks.values():
        if key and key.found_in(stock.name, "title"):
            warnings.append(
                f'The stock "{stock.name}" has a vessel in its name, so it gets no page. Rename it.'
            )
            continue
        if key:
            title = key.masked(stock.title, "title")
            stock = replace(
                stock,
                title=title,
                status=key.masked(stock.status),
                advice=key.masked(stock.advice),
                summary_name=key.masked(stock.summary_name),
            )
        members = members_of(
            stock,
            states,
            {name: config.runs[name].report for name in stock.runs},
            confidential=key is not None,
        )
        (status, first), (advice, second) = (
            placeholders.filled(getattr(stock, each), each, members) for each in ("status", "advice")
        )
        stock = replace(stock, status=status, advice=advice)
        unread = [f"summary: {each.state.why}" for each in members if each.state.kind == UNREAD]
        warnings += [f"[stocks.{stock.name}], {fault}" for fault in (*unread, *first, *second)]
        try:
            _write(stock, members, out)
        except (OSError, InputError, RunError) as error:
            warnings.append(
                f"The page of {stock.name} or its Word copy is out of date. Close it, and run again. {error}"
            )
        shown.append((stock, troubles(members)))
    if shown and not pandoc.program():
        warnings.append(f"The stocks' pages have no Word copy. {pandoc.REMEDY}")
    pages = [out / STOCKS / f"{stock.name}.html" for stock, _ in shown]
    for page in (out / STOCKS).glob("*.html"):
        # On Windows and Macs, a name that has changed only its letter case is the same file.
        if not any(each.exists() and page.samefile(each) for each in pages):
            with suppress(OSError):
                _retire(page, out, config)
    return shown, warnings


def _retire(page: Path, out: Path, config: Config) -> None:
    """The page of a stock that was renamed or dropped. With no config at hand, nothing shows that it was."""
    notices.put(out, page, "This page may be out of date.", "The last command's config has no such stock.")
    if config.from_file:
        _keep_if_edited(word := page.with_suffix(".docx"), page)
        word.unlink(missing_ok=True)
        page.unlink()


def _write(stock: Stock, members: list[Member], out: Path) -> None:
    page, word = (f"{STOCKS}/{stock.name}.{kind}" for kind in ("html", "docx"))
    stored = [
        (
            each.label,
            each.past_tacs(),
            each.state.kind,
            each.state.why,
            [result and result.record for result in (each.result, each.earlier)],
        )
        for each in members
    ]
    mark = f"<!-- {hashlib.sha256(repr([stock, stored, freshness.installation()]).encode()).hexdigest()} -->"
    if (out / word).exists() and (out / page).exists() and mark.encode() in (out / page).read_bytes():
        notices.put(out, out / page)
        return
    with importing():
        from scrbook.runner.outputs.templating import render
        from scrbook.runner.outputs.word import simple_docx
        from scrbook.runner.stock.page import stock_body

    body = stock_body(stock, members)
    html = render("stock.html", title=stock.title, body=body, word=pandoc.program() and f"{stock.name}.docx")
    narrower = body.replace("<img ", '<img style="width:85%" ')  # for two pages
    exposing = (
        EXPOSING if any(each.name and each.result and exposes(each.result.record) for each in members) else ""
    )
    try:
        _keep_if_edited(out / word, out / page)
        if not pandoc.program():
            (out / word).unlink(missing_ok=True)
            return
        folders.replace_file(out, word, content := simple_docx(narrower, stock.title))
        html += f"{mark}<!-- {hashlib.sha256(content).hexdigest()} -->"
    finally:  # a copy that is open in Word must not hold the page back
        folders.replace_file(out, page, (html + exposing).encode())


def _keep_if_edited(word: Path, page: Path) -> None:
    """The page ends with the checksum of the Word copy that was written with it."""
    if word.exists():
        checksum = hashlib.sha256(content := word.read_bytes()).hexdigest()
        if not page.exists() or checksum.encode() not in page.read_bytes():
            word.with_stem(f"{word.stem}.edited-{checksum[:8]}").write_bytes(content)
