"""Bytes to text, in whichever encoding the file was saved."""

import codecs
import re

from toolkit.model.findings import refusal

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
NON_LATIN_CODE_PAGES = ["cp874", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
THAI_WORD = re.compile(r"(?:[เ-ไ]{0,2}[ก-ฮ][ัิ-ฺ็]?[่-๎]?[ะาำๅ]{0,2}|[ฯๆ฿๐-๙]|[^\u0e00-\u0e7f])+")


def decode(data: bytes, file: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the code page if it had to be inferred. `encoding` is for files that are not Unicode."""
    chosen, inferred = _unicode_encoding(data) or encoding, ""
    if chosen is None:
        chosen = inferred = _code_page(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise refusal(file, f"There is no encoding called {chosen!r}.", 'Try "cp1252" or "cp874".') from None
    except UnicodeError:
        raise refusal(file, f"It is not readable as {chosen} text.", "Save it again as CSV UTF-8.") from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise refusal(file, "It is not a text file.", "Save it as CSV or as an .xlsx workbook.")
    return text, inferred


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # Dates and numbers say nothing of the language, so only the words beyond ASCII are judged.
    distinct = dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", data))
    words = [word for word in distinct if not word.isascii()][:2000]
    sample = b" ".join(words)
    beyond_ascii = sum(byte > 127 for byte in sample)
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if in_runs * 2 < beyond_ascii:  # accents within Latin words
        western = sample.decode("cp1252", "replace")
        return "cp1250" if re.search(r"\ufffd|[a-zA-Z][³¹¥£¿¯¾][a-z]", western) else "cp1252"
    # Thai vowels and tone marks attach in a strict order, which other scripts' bytes soon break.
    thai = [word.decode("cp874", "replace") for word in words]
    if sum(bool(THAI_WORD.fullmatch(word)) and "\ufffd" not in word for word in thai) >= 0.9 * len(thai):
        return "cp874"
    best = from_bytes(sample, cp_isolation=NON_LATIN_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
