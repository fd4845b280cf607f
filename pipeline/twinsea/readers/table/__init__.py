"""Plain tables, as people and spreadsheets save them: samples, spectra or parameters."""
