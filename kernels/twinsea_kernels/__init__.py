"""The numba kernels of twinsea: arrays in, arrays out. Private to the distribution.

Kernels that call each other share a file, because numba's cache does not notice a change in another.
"""
