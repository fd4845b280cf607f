"""The units of a table's frequencies and spectral densities."""

import re
from math import pi

from twinsea.core.arrays import Array
from twinsea.core.messages import Message
from twinsea.parsing.phrases import joined_by_and
from twinsea.parsing.plan.notes import ANYTHING
from twinsea.parsing.plan.units import Unit, known_unit
from twinsea.readers.table.table import Table

ANGULAR = re.compile(r"(?i)ω|\bomega\b|(?:angular|circular) freq|[圆角][频頻]率")
"""Words that put frequencies in rad/s."""

# No spectrum in rad/s ends before the first of these. None in Hz both starts and ends above the other two.
_LOWEST_END_IN_RADIANS = 1
_HIGHEST_START_IN_HERTZ = 0.12
_HIGHEST_END_IN_HERTZ = 1.5

_SETTING_AND_EXAMPLE = {"frequency": ("frequency_unit", "Hz"), "density": ("units", "m")}


def spectral_factors(table: Table, freq: Array, in_headings: set[Unit], headings: str) -> tuple[float, float]:
    """The factors that turn the frequencies into Hz, and the densities into m²/Hz.

    `in_headings` are the units that the headings name, and `headings` is their text. They outrank the title,
    which outranks the settings. Both units go into the account.
    """
    in_title = {unit for unit, of in table.context.notes.units if isinstance(unit, Unit) and of == ANYTHING}
    stated_axis = _stated_unit(table, "frequency", in_headings, in_title)
    stated_density = _stated_unit(table, "density", in_headings, in_title)
    density, density_source = stated_density or _unstated_density_unit(table, in_title)
    axis, axis_source = stated_axis or _unstated_frequency_unit(table, freq, headings, density)

    table.note_unit(Message("frequency"), axis.text.replace("hz", "Hz"), axis_source)
    if axis.per_radian and density.text.endswith(" s"):  # Beside rad/s, m² s stands for m² s/rad.
        table.note_unit(Message("density"), f"{density.text}/rad", density_source)
        return axis.factor, density.factor * (2 * pi)
    table.note_unit(Message("density"), density.text, density_source)
    return axis.factor, density.factor


def _stated_unit(
    table: Table, kind: str, in_headings: set[Unit], in_title: set[Unit]
) -> tuple[Unit, str] | None:
    """The file's one unit of this kind, and where it stands. Of several, a setting must choose."""
    setting, example = _SETTING_AND_EXAMPLE[kind]
    for units, source in ((in_headings, "heading"), (in_title, "title")):
        of_kind = sorted((unit for unit in units if unit.kind == kind), key=lambda unit: unit.text)
        distinct = list({unit.factor: unit for unit in of_kind}.values())
        if len(distinct) == 1:
            return distinct[0], source
        if distinct and not getattr(table.hints, setting):
            names = joined_by_and(unit.text for unit in distinct)
            cause = Message("it names both {names}; set input.{key}", names=names, key=setting)
            raise table.question(cause, {setting: example})
    return None


def _unstated_density_unit(table: Table, in_title: set[Unit]) -> tuple[Unit, str]:
    """The square of the length in the settings, or of the only one in the title, or of a metre."""
    setting = table.hints.units
    if setting:
        square = Unit("in2", "density", factor=1) if setting == "in" else known_unit(f"{setting}2")
        return Unit(square.text, square.kind, known_unit(setting).factor ** 2), "setting"
    lengths = [unit for unit in in_title if unit.kind == "length"]
    if len(lengths) == 1:
        return Unit(f"{lengths[0].text}2 s", "density", lengths[0].factor ** 2), "title"
    unknown = [unit for unit, _ in table.context.notes.units if isinstance(unit, str)]
    if unknown:
        cause = Message("its unit is not clear from {word}; set input.units", word=repr(unknown[0]))
        raise table.question(cause, {"units": "m"})
    return known_unit("m2"), "default"


def _unstated_frequency_unit(table: Table, freq: Array, headings: str, density: Unit) -> tuple[Unit, str]:
    """By the setting, or by a word such as omega. Else Hz, but under a density per radian the values tell."""
    if table.hints.frequency_unit:
        return known_unit(table.hints.frequency_unit), "setting"
    if ANGULAR.search(f"{headings} {table.title}"):
        return known_unit("rad/s"), "title"
    if not density.per_radian:
        return known_unit("hz"), "default"
    if freq.max() <= _LOWEST_END_IN_RADIANS:
        return known_unit("hz"), "cells"
    if freq[freq > 0].min() > _HIGHEST_START_IN_HERTZ and freq.max() > _HIGHEST_END_IN_HERTZ:
        return known_unit("rad/s"), "cells"
    cause = Message(
        "its densities are per radian, but its frequencies have no unit; set input.frequency_unit"
    )
    raise table.question(cause, {"frequency_unit": "rad/s"})
