"""What a case, a draft or a run changed with -p says of itself, in its title and first lines.

It is worked out from the stored records, so it needs nothing in a notebook, and shows only what they may show.
"""

from typing import Any

from scrbook.comparing import records
from scrbook.comparing.advice import advice_of
from scrbook.comparing.sources import what_if
from scrbook.parameters import presentation
from scrbook.results import OUTPUT_KEY, Result
from scrbook.runner.run import Run
from scrbook.text import markup

Record = dict[str, Any]

_DRAFT = (
    "It has only the result and the checks of the main fit. Run it without --draft before you rely on it."
)


def label(run: Run, notebook: Any, record: Record, base: Result | None) -> None:
    """Adds to the executed notebook and to its record. All comes from records, which are masked if need be."""
    record |= {"draft": run.draft, "ad_hoc": run.ad_hoc, "overrides": run.typed_changes}
    notes, banners, opening = [], [], ""
    if run.draft:
        notes.append("draft")
        banners.append(_banner("draft", "Draft.", _DRAFT))
    if run.base:
        changed = records.in_words(record, base.record) if base else _own_settings(run, record)
        changed = what_if(changed, run.cases_read)
        notes.append(f"{run.name}, a case of {run.base}: {_brief(changed)}")
        record["against"] = {"differences": changed}
        in_full = records.in_words(record, base.record, with_base=True) if base else changed
        in_full = what_if(in_full, run.cases_read)
        said = f"What differs: {'; '.join(in_full)}." if changed else "No setting or input differs."
        if base:
            from scrbook.runner.outputs.side_by_side import against_base

            findings, opening = against_base(record, base.record | {"advice": advice_of(base)})
            record["against"] |= {key: base.record[key] for key in ("fingerprint", "analysis")}
            record["against"]["last_advice"] = base.last_advice
            notices = [
                f"The {name} was not set, and came out as {records.shown(record, name)} here but as "
                f"{records.shown(base.record, name)} in the base. Set it to compare like with like."
                for name in records.followers(record, base.record)
            ]
            record["against"]["findings"] = [*findings, *notices]
            said = " ".join([said, *notices])
        else:
            said += f" It is not compared with {run.base}, which could not be run."
        banners.append(_banner("case", f"{run.name} is a sensitivity case of {run.base}.", said))
    if not run.ad_hoc and (typed := records.overrides(record)):
        banners.append(_banner("case", "Changed on the command line.", f"-p overrides {'; '.join(typed)}."))
    suffix = f" ({'; '.join(notes)})" if notes else ""
    record["title"] += suffix
    if banners:
        _insert(notebook, record["title"], suffix, "".join(banners), opening)


def _own_settings(run: Run, record: Record) -> list[str]:
    own = dict.fromkeys(given.name for given in run.given if run.parent and given not in run.parent.given)
    return [
        f"{name}: {records.shown(record, name)}" for name in own if name not in presentation(run.declared)
    ]


def _brief(changed: list[str]) -> str:
    """For the title: the values if they are short, or else only what they are values of."""
    whole, names = "; ".join(changed), ", ".join(each.partition(":")[0] for each in changed)
    return (whole if len(whole) <= 50 else f"other {names}").replace(": ", " ") or "no change"


def _banner(style: str, lead: str, text: str) -> str:
    return (
        f'<p class="scr-banner scr-{style}"><strong>{markup.escape(lead)}</strong> {markup.escape(text)}</p>'
    )


def _insert(notebook: Any, title: str, suffix: str, banners: str, opening: str) -> None:
    from nbformat import from_dict

    def output(html: str) -> Any:
        data = {"text/html": html, "text/plain": title}
        return from_dict({"output_type": "display_data", "data": data, "metadata": {OUTPUT_KEY: {}}})

    added = [output(f'<div class="scr scr-opening">{opening}</div>')] if opening else []
    for cell in notebook.cells:
        for position, each in enumerate(cell.get("outputs", ())):
            if "title" in each.get("metadata", {}).get(OUTPUT_KEY, ()):
                small = f"<small>{markup.escape(suffix)}</small>" if suffix else ""
                titled = each.data["text/html"].replace("</h1>", f"{small}</h1>", 1)
                # After the authors, if there are any.
                end = max(titled.find('<p class="scr-subtitle">'), titled.index("</h1>") + len("</h1>"))
                each.data["text/html"] = titled[:end] + banners + titled[end:]
                cell.outputs[position + 1 : position + 1] = added
                return
    # A notebook that makes no Report has no heading of ours to add to.
    first: Record = {
        "cell_type": "code",
        "id": "label",
        "metadata": {},
        "source": "",
        "execution_count": None,
    }
    notebook.cells.insert(
        0, from_dict(first | {"outputs": [output(f'<div class="scr">{banners}</div>'), *added]})
    )
