"""What a run's answers rest on, as the report and the workbook state it."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import Any, NamedTuple

from twinsea.config import Config, as_config
from twinsea.wording import _, clauses, later, listing, translated
from twinsea.wording.clock import local_time, span_of_years, zone_name
from twinsea.wording.operations import NORTHS, operation_basis

SIMULATED_STATION = later("simulated site")

_MOST_FILES_NAMED = 3


class Section(NamedTuple):
    title: str
    rows: list[tuple[str, str]]
    """Labels and texts."""


def basis_of(summary: dict[str, Any]) -> list[Section]:
    """A section on the site and its records, and one for each operation."""
    config = as_config(summary["configuration"])
    norths = summary["counts"].get("north", {})
    wind_height = _wind_height(summary, config)
    sections = [Section(_("The site and its records"), list(_site_rows(summary, config)))]
    for operation in config.workability.operations:
        rows = operation_basis(operation, norths, wind_height)
        sections.append(Section(_("The operation {name}", name=operation.name), rows))
    return sections


def station_name(summary: dict[str, Any]) -> str:
    name: str = summary["station"]
    return _(name) if name == SIMULATED_STATION else name


def used_long_term(summary: dict[str, Any]) -> dict[str, Any] | None:
    """The summary's account of the long series, if it has one that was not refused."""
    correction: dict[str, Any] | None = summary.get("long_term")
    return correction if correction and not correction["refused"] else None


def _site_rows(summary: dict[str, Any], config: Config) -> Iterator[tuple[str, str]]:
    utc_offset = config.station.utc_offset
    first, last = (local_time(summary[end], utc_offset) for end in ("first", "last"))
    yield _("Station"), station_name(summary)
    yield _("Position"), _position(summary["place"])
    yield _("Water depth"), _depth(summary["place"])
    yield _("Instrument"), _instrument(summary, config)
    yield _("Period"), _("{first} to {last}", first=first, last=last)
    yield _("Clock"), _("{zone}, for all times, months and shifts in the report", zone=zone_name(utc_offset))
    yield _("North"), _north(summary, config)
    correction = used_long_term(summary)
    if correction:
        yield _("Long series"), _long_series(correction)
    yield _("Made by"), f"twinsea {summary['twinsea_version']}"


def _position(place: dict[str, Any]) -> str:
    if place["latitude"] is None or place["longitude"] is None:
        return _("not stated")
    latitude = place["latitude"]
    longitude = (place["longitude"] + 180) % 360 - 180
    north_or_south = "S" if latitude < 0 else "N"
    east_or_west = "W" if longitude < 0 else "E"
    return f"{abs(latitude):.3f}° {north_or_south}, {abs(longitude):.3f}° {east_or_west}"


def _depth(place: dict[str, Any]) -> str:
    depth = place["depth"]
    if depth is None:
        return _("not stated")
    if depth["least"] == depth["greatest"]:
        return f"{depth['mean']:g} m"
    return _("{mean:.1f} m on average, from {least:.1f} to {greatest:.1f} m", **depth)


def _instrument(summary: dict[str, Any], config: Config) -> str:
    """What the user calls it, and what the files show of it."""
    parts = [config.station.instrument] if config.station.instrument else []
    if summary["simulated"]:
        parts.append(_("simulated"))
    elif summary.get("modelled"):
        parts.append(_("model output"))
    return clauses([*parts, _files([file for file in summary["inputs"] if file["records"]])])


def _files(inputs: list[dict[str, Any]]) -> str:
    formats = listing(dict.fromkeys(translated(file["format"]) for file in inputs))
    if len(inputs) > _MOST_FILES_NAMED:
        return _("{formats}, in {count:,} files", formats=formats, count=len(inputs))
    return _(
        "{formats}, in {names}",
        formats=formats,
        names=listing(PurePath(file["path"]).name for file in inputs),
    )


def _north(summary: dict[str, Any], config: Config) -> str:
    counts = summary["counts"].get("north", {})
    norths = [_(words) for north, words in NORTHS.items() if north in counts]
    if not norths:
        return _("the records have no directions")
    parts = [_("directions are where the waves come from, clockwise from {north}", north=" / ".join(norths))]
    if config.station.magnetic_declination is not None and "true" in counts:
        parts.append(_("magnetic declination {degrees:g}°", degrees=config.station.magnetic_declination))
    return clauses(parts)


def _long_series(correction: dict[str, Any]) -> str:
    treatment = _("corrected by the records") if correction["applied"] else _("left as it is")
    span = span_of_years(correction["first"], correction["last"])
    if correction["years_left_out"]:
        span = _("{span}, without {years}", span=span, years=listing(map(str, correction["years_left_out"])))
    return clauses([span, _files(correction["inputs"]), treatment])


def _wind_height(summary: dict[str, Any], config: Config) -> str:
    parts = [_stated_heights(summary["inputs"], config.station.wind_height)]
    correction = used_long_term(summary)
    if correction:
        parts.append(_("in the long series, {heights}", heights=_stated_heights(correction["inputs"], None)))
    return clauses([*parts, _("no wind is converted to another height")])


def _stated_heights(inputs: list[dict[str, Any]], configured: float | None) -> str:
    winds = [file.get("read_as", {}).get("sensors", {}).get("wind", {}) for file in inputs]
    in_files = sorted({wind["level"] for wind in winds if wind.get("level")})
    of_files = listing(f"{height:g} m" for height in in_files)
    if not configured:
        return of_files or _("not stated")
    if in_files and in_files != [configured]:
        return _(
            "{height:g} m as configured, though the files say {heights}", height=configured, heights=of_files
        )
    return f"{configured:g} m"
