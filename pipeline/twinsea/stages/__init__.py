"""The method, a module for each step.

`measure` turns samples into records, with `samples`, `spectra`, `waves`, `pressure`, `cross_spectra` and
`directions`. The later stages each take a Dataset of records and return it with more variables: `qc`,
`bimodal`, `partition`, `fit` and `systems`. `monthly` summarises the result.
"""
