"""Sending a message by e-mail or chat, through Apprise, without ever repeating an address."""

import hashlib
import logging
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from importlib.util import find_spec
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

from toolkit.io.files import read_bytes
from toolkit.model.findings import Finding, InputError

EXAMPLE = "mailtos://user:password@smtp.example.com?to=you@example.com"
ENCODE = "Punctuation in a password must be percent-encoded, such as %40 for @ and %3A for a colon."
HOW_TO_WRITE = f"{ENCODE} Write it like {EXAMPLE}"
TITLE_MARKUP = 10  # characters
TOO_LARGE = "The server refused a message of this size."
# Apprise's own words can quote a password or a token, so they are only matched, and never shown.
CAUSES = {
    r"\(53[045],|error=40[13]|authenticat": f"The server refused the user name, password or token. {ENCODE}",
    r"\(552,|error=413|too large": TOO_LARGE,
    r"\(55[0134],|recipient": "The server refused the sender or a recipient.",
    r"error=404": "The server does not know this address.",
    r"error=(429|5\d\d)|\(4[25]\d,": "The server is busy or out of order.",
    r"certificate|\[ssl|starttls": "No secure connection could be made. Check the port and the certificate.",
    r"timed out": "The server did not answer in time.",
    r"name or service|name resolution|nodename|getaddrinfo": "The server's name was not found.",
    r"refused|unreachable|no route": "The server could not be reached.",
}


class Message(NamedTuple):
    kind: Literal["info", "success", "warning", "failure"]
    title: str
    body: str
    attachments: tuple[Path, ...] = ()


@dataclass(frozen=True, repr=False)
class Recipient:
    place: str  # its file, line and kind of service, which is all that may be shown of it
    address: str
    service: Any

    @cached_property
    def key(self) -> str:
        """Names it in the journal. A new password leaves it the same, and a slow hash hides any token."""
        public = re.sub(r"(?<=:)[^/:]*(?=@)|(?<=[?&]pass=)[^&]*", "", self.address)
        return hashlib.pbkdf2_hmac("sha256", public.encode(), b"railweek", 100_000, dklen=6).hex()

    def send(self, message: Message) -> str | None:
        """Why it was not sent, if it was not."""
        cause = self._try(message)
        if cause == TOO_LARGE and message.attachments:
            body = f"{message.body}\nThe files were too large to attach."
            return self._try(message._replace(body=body, attachments=()))
        return cause

    def _try(self, message: Message) -> str | None:
        from apprise import Apprise, NotifyFormat
        from apprise.attachment.memory import AttachMemory

        files = message.attachments if self.service.attachment_support else ()
        room = self.service.body_maxlen - len(message.title) - TITLE_MARKUP  # some send the two as one text
        body = message.body[: max(room, 0)]
        with _apprise_overheard() as records, suppress(Exception):
            attach: Any = [AttachMemory(read_bytes(file), file.name, _media_type(file)) for file in files]
            if Apprise(self.service).notify(
                body, message.title, message.kind, NotifyFormat.TEXT, attach=attach or None
            ):
                return None
        return _cause(records)


@dataclass(frozen=True)
class Recipients:
    """The usable lines of a file of Apprise addresses, and what is wrong with the rest."""

    usable: tuple[Recipient, ...]
    faults: tuple[str, ...] = ()

    @classmethod
    def read(cls, path: Path) -> Self:
        """Never raises, because a report is still worth making when it cannot be sent."""
        if not find_spec("apprise"):
            return cls((), ('Sending needs Apprise. Install Railweek with its extra: pip install ".[notify]"',))
        try:
            lines = read_bytes(path).decode("utf-8-sig").splitlines()
        except InputError as error:
            return cls((), (str(error),))
        except UnicodeError:
            return cls((), (f"{path}: It is not plain text. Save it as UTF-8.",))
        usable, faults = [], []
        for number, line in enumerate(lines, 1):
            if not (address := re.sub(r"(^|\s)#.*", "", line).strip()):
                continue
            place = f"{path.name}, line {number}"
            if (service := _service_at(address)) is None:
                faults.append(f"{place}: It is not an address that Apprise knows. {HOW_TO_WRITE}")
            else:
                usable.append(Recipient(f"{place} ({service.service_name})", address, service))
        if not usable and not faults:
            faults.append(f"{path}: It holds no address. Write one on each line, like {EXAMPLE}")
        return cls(tuple(usable), tuple(faults))

    def require_no_faults(self) -> None:
        if self.faults:
            raise InputError(*(Finding("", fault) for fault in self.faults))

    def send(self, message: Message, reached: Collection[str] = ()) -> tuple[list[Recipient], list[str]]:
        """Sends to all but the keys in `reached`. Returns who got it, and a sentence on each who did not."""
        sent, faults = [], list(self.faults)
        for recipient in self.usable:
            if recipient.key in reached:
                continue
            if cause := recipient.send(message):
                faults.append(f"{recipient.place}: {cause}")
            else:
                sent.append(recipient)
        return sent, faults


def _service_at(address: str) -> Any:
    from apprise import Apprise

    with _apprise_overheard(), suppress(Exception):
        return Apprise.instantiate(address)
    return None


def _media_type(file: Path) -> str:
    workbook = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    return "text/html" if file.suffix == ".html" else workbook


def _cause(records: list[logging.LogRecord]) -> str:
    """The other records quote the message itself, which could match anything."""
    complaints = " ".join(
        record.getMessage()
        for record in records
        if record.levelno >= logging.WARNING or "Socket Exception" in str(record.msg)
    )
    known = (cause for pattern, cause in CAUSES.items() if re.search(pattern, complaints, re.IGNORECASE))
    return next(known, "The service did not take the message. Check the address.")


@contextmanager
def _apprise_overheard() -> Iterator[list[logging.LogRecord]]:
    """Collects what Apprise and its HTTP client log, and keeps it from every other handler."""
    listener = BufferingHandler(capacity=10_000)
    loggers = [logging.getLogger(name) for name in ("apprise", "urllib3")]
    before = [(logger.handlers, logger.propagate, logger.level) for logger in loggers]
    for logger in loggers:
        logger.handlers, logger.propagate = [listener], False
        logger.setLevel(logging.DEBUG)
    try:
        yield listener.buffer
    finally:
        for logger, (handlers, propagate, level) in zip(loggers, before, strict=True):
            logger.handlers, logger.propagate = handlers, propagate
            logger.setLevel(level)
