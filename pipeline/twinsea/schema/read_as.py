"""On whose word a file's zone, units and start were taken: `from` in summary.json's `read_as`."""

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
