def design() -> None:
    """x"""
