"""The widget for a parameter, chosen by its declared type."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ipywidgets as widgets

from scrbook.parameters import Parameter, describe
from scrbook.text import markup

_WIDTH = {"width": "95%"}


@dataclass(frozen=True)
class Control:
    widget: widgets.Widget
    inputs: list[widgets.Widget]
    read: Callable[[], Any]  # the value, which is yet to be converted


def control(
    parameter: Parameter, value: Any, options: list[Any], changed: Callable[[], None], applied: Any
) -> Control:
    """`applied` is the value that the method gives the parameter, if it is left unset."""
    if parameter.container == "list" and options:
        inputs, read = _tick_boxes(value, options, applied)
    else:
        inputs, read = _field(parameter, value, options)
    for each in inputs:
        each.observe(lambda _: changed(), "value")
    label = f'<strong title="{markup.attribute(parameter.meaning)}">{parameter.name}</strong>'
    if applied is not None and describe(applied) != describe(value):
        label += f" (if unset: {markup.escape(describe(applied))})"
    box = widgets.Box(
        inputs, layout={"flex_flow": "row wrap", "max_height": "18em", "overflow": "hidden auto"}
    )
    return Control(widgets.VBox([widgets.HTML(label), box]), inputs, read)


def _tick_boxes(value: Any, options: list[Any], applied: Any) -> tuple[list[Any], Callable[[], Any]]:
    present = next((each for each in (value, applied) if isinstance(each, list | tuple)), [])
    # The present items keep their order, which for a model's terms has a meaning.
    items = {describe(item): item for item in [*present, *options]}
    ticked = list(map(describe, present))
    layout = {"width": "auto", "height": "1.7em", "margin": "0 1em 0 0"}
    boxes = [
        widgets.Checkbox(text in ticked, description=text, indent=False, layout=layout) for text in items
    ]

    def read() -> Any:
        chosen = [box.description for box in boxes if box.value]
        return value if chosen == ticked else [items[text] for text in chosen]

    return boxes, read


def _field(parameter: Parameter, value: Any, options: list[Any]) -> tuple[list[Any], Callable[[], Any]]:
    if parameter.kind == "bool" and not parameter.container:
        options = [True, False]
    if not parameter.container and (offered := options or parameter.choices):
        every = dict.fromkeys([value, *offered, *([None] if parameter.optional else [])])
        named = {"unset" if each is None else describe(each): each for each in every}
        menu = widgets.Dropdown(options=list(named), layout=_WIDTH)
        return [menu], lambda: named[menu.value]
    # Text, so that none and auto can be typed, and a number is judged as it is after -p.
    field = widgets.Text(describe(value), continuous_update=False, layout=_WIDTH)
    return [field], lambda: value if field.value == describe(value) else field.value
