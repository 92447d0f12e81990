"""Bytes to text."""

import re

import chardet

from toolkit.model.findings import refusal

CELL_BEYOND_ASCII = re.compile(rb"(?<![^,;\t\n])[^,;\t\n\x80-\xff]*+[\x80-\xff][^,;\t\n]*")
NAME_THE_ENCODING = 'Save it as CSV UTF-8, or set encoding under [bookings], such as "cp1252" or "cp874".'


def decode(data: bytes, file: str, code_page: str | None = None) -> tuple[str, str]:
    """The text, and the code page if it had to be guessed. `code_page` is for files that are not Unicode."""
    # Dates and figures would drown the few names that tell code pages apart. UTF-16 shows by its zeros.
    telling = data if b"\0" in data[:100] else b" ".join(CELL_BEYOND_ASCII.findall(data))
    detected = chardet.detect(telling, max_bytes=len(data) + 1, prefer_superset=True)["encoding"] or "utf-8"
    is_unicode = detected.lower().startswith("utf")
    encoding = detected if is_unicode else code_page or detected
    try:
        text = data.decode(encoding)
    except LookupError:
        raise refusal(file, f"There is no encoding called {encoding!r}.", NAME_THE_ENCODING) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        message = f"Line {line:,} is not {encoding} text. The file may be damaged or cut short."
        raise refusal(file, message, NAME_THE_ENCODING) from None
    return text.lstrip("\ufeff").rstrip("\0\x1a"), "" if is_unicode or code_page else detected
