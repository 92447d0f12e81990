"""How a setting changes as a run goes on."""


def between(first: float, last: float, progress: float) -> float:
    """Geometrically, as `progress` goes from 0 to 1."""
    return first * (last / first) ** progress
