"""Where a file's time zone, units and start time were taken from.

Each key is a value of `from` in summary.json's `read_as`, with the words that describe it to the user.
"""

SOURCES = {
    "cells": "from the values",
    "column": "from a column",
    "heading": "from the heading",
    "title": "from the title",
    "legend": "from the legend",
    "standard name": "from the standard name",
    "provider": "as always with this provider",
    "name": "from the file's name",
    "format": "as always in this format",
    "setting": "from the settings",
    "default": "assumed, since nothing states it",
}
