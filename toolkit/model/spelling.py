"""When two spellings name one thing."""

import re
import unicodedata

ISO_NUMBER = re.compile(r"[A-Z]{3}[UJZ][ -]?\d{6}[ /-]?\d?", re.IGNORECASE)
PLACE_IN_A_BOOKING = re.compile(r"#?\d{1,3}")  # which tells a booking's rows apart, and names no box


def loosely(text: str) -> str:
    """Without its case and spacing."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def plainly(number: str) -> str:
    """MSCU 123456-7 is MSCU1234567."""
    return re.sub(r"[ /-]", "", number).upper() if ISO_NUMBER.fullmatch(number) else number
