"""The steps of the method.

`samples`, `spectra` and `wave_statistics` work on the arrays of a read task. The others take a Dataset
of records and return it with more in it.
"""
