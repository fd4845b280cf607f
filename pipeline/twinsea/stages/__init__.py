"""The method, a module for each step.

`measure` takes the samples of a read task through `samples`, `spectra`, `waves` and `pressure`. The others
take a Dataset of records and return it with more in it.
"""
