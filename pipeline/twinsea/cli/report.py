def report() -> None:
    """x"""


def plot() -> None:
    """x"""
