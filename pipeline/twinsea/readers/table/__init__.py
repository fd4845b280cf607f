"""Plain tables, as people and spreadsheets save them: a series of elevations, or a spectrum in each row."""
