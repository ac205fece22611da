"""`dpev init`."""


def init() -> None:
    """Write a commented scenario."""
    raise NotImplementedError
