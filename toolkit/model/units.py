"""Money and time: how they are held, and how they are written for people."""

import math
from datetime import date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal

Cents = int
HOUR, MINUTE = timedelta(hours=1), timedelta(minutes=1)
DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
LARGEST_PRICE = 10**11  # of one item. sizes.py limits their products and sums.


def cents(amount: Decimal | int) -> Cents:
    return int((Decimal(amount) * 100).to_integral_value(ROUND_HALF_UP))


def money(amount: float, currency: str = "", beside: float = 0) -> str:
    """An amount in currency units, with decimals only where they matter: not `beside` a large amount."""
    is_among_large = abs(amount) >= 1 and max(abs(amount), abs(beside)) >= 1000
    decimals = 0 if is_among_large or round(amount, 2) == round(amount) else 2
    return f"{amount:,.{decimals}f} {currency}".strip()


def signed(amount: float, beside: float = 0) -> str:
    return f"{'+' if amount > 0 else ''}{money(amount, beside=beside)}"


def percent_at_most(share: float) -> str:
    """Rounded up, so that a guarantee never claims more than was proved."""
    return f"{math.ceil(share * 10_000) / 100:.2f}%"


def midnight(day: date) -> datetime:
    return datetime(day.year, day.month, day.day)


def short_date(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def when(time: datetime) -> str:
    return f"{short_date(time)} {time:%H:%M}"


def long_date(time: date) -> str:
    return f"{time.day} {time:%B %Y}"


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def some(names: list[str], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
