"""Work that can be paused: a generator that yields what it has done since it last yielded."""

from collections.abc import Generator
from typing import TypeVar

T = TypeVar("T")
Task = Generator[int, None, T]  # its unit of work is about a microsecond, but is counted and never timed
