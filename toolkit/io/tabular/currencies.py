"""Currencies, as prices and headers name them."""

import re

CODES = "THB EUR GBP JPY CNY RMB INR CHF SEK NOK DKK PLN CZK HUF ZAR MYR IDR VND KRW LAK AED SAR"
DOLLARS = "USD AUD CAD NZD SGD HKD TWD MXN BRL ARS CLP COP"
SIGNS = {
    "฿": "THB",
    "บาท": "THB",
    "BAHT": "THB",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY CNY RMB",
    "₹": "INR",
    "US$": "USD",
    "RM": "MYR",
    "RS": "INR PKR LKR",
    "RP": "IDR",
    "KR": "SEK NOK DKK",
    "ZŁ": "PLN",
    "KČ": "CZK",
}
WORDS = "|".join([*CODES.split(), *DOLLARS.split(), "BAHT", "RM", "RS", "RP", "KR", "ZŁ", "KČ"])
CURRENCY = re.compile(rf"(?<![A-Z])(?:[A-Z]{{0,2}}\$|(?:{WORDS})(?![A-Z])\.?)|[฿€£¥₹]|บาท", re.IGNORECASE)


def currency_in(text: str) -> str:
    return match[0].upper().rstrip(".") if (match := CURRENCY.search(text)) else ""


def are_different(one: str, other: str) -> bool:
    """Whether both name a currency, and cannot mean the same one."""
    first, second = _meanings(one), _meanings(other)
    return bool(first and second) and not first & second


def _meanings(text: str) -> set[str]:
    name = currency_in(text) or (text if re.fullmatch("[A-Z]{3}", text) else "")
    return set(SIGNS.get(name, DOLLARS if name.endswith("$") else name).split())
