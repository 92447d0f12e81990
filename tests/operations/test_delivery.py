"""Delivery to a mail server that wants a password, and to a chat webhook. Both listen on loopback."""

import email
import email.policy
import json
import logging
import signal
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.operations.support import (
    FIRST,
    arguments,
    export,
    index,
    logs,
    reports,
    summary,
    weekly,
)
from toolkit.operations import delivery
from toolkit.reporting import report

pytestmark = pytest.mark.filterwarnings("ignore:.*(login_data|Requiring AUTH|imghdr)")
PASSWORD, TOKEN = "s3cret-pw", "s3cret-token"


class MailServer:
    def __init__(self):
        self.messages, self.password, self.most_bytes = [], PASSWORD, float("inf")
        with socket.create_server(("127.0.0.1", 0)) as spare:
            port = spare.getsockname()[1]
        self.address = f"mailto://analyst:{PASSWORD}@127.0.0.1:{port}?from=run@example.com&to=her@example.com"
        options = {"authenticator": self.log_in, "auth_required": True, "auth_require_tls": False}
        self.controller = Controller(self, "127.0.0.1", port, **options)

    def log_in(self, server, session, envelope, mechanism, given):
        return AuthResult(success=given.password.decode() == self.password, handled=False)

    async def handle_DATA(self, server, session, envelope):
        if len(envelope.content) > self.most_bytes:
            return "552 Too much"
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    @property
    def subjects(self):
        return [message["subject"] for message in self.messages]

    def last_text(self):
        return self.messages[-1].get_body(("plain",)).get_content()


class Webhook(BaseHTTPRequestHandler):
    def do_POST(self):
        post = json.loads(self.rfile.read(int(self.headers["content-length"])))
        if self.server.status == 200:
            self.server.posts.append(post)
        self.send_error(self.server.status, explain=self.path)  # its answer repeats the token

    def log_message(self, *_):
        pass


@pytest.fixture
def mail():
    server = MailServer()
    server.controller.start()
    yield server
    server.controller.stop()


@pytest.fixture
def chat():
    with HTTPServer(("127.0.0.1", 0), Webhook) as server:
        server.posts, server.status = [], 200
        server.address = f"mmost://127.0.0.1:{server.server_port}/{TOKEN}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def addresses(home, mail, chat):
    path = home / "notify.txt"
    path.write_text(f"# the planners\n{mail.address}\n\n{chat.address}  # their channel\n")
    path.chmod(0o600)
    return path


@pytest.fixture
def run(home, addresses, railweek, caplog):
    """Runs a command, and checks that no secret has reached the console, a logger or the output folder."""
    caplog.set_level(logging.DEBUG)

    def checked(*words):
        code, text = railweek(*words)
        logged = [record.getMessage() for record in caplog.records if record.name != "mail.log"]
        written = [path.read_bytes() for path in (home / "out").rglob("*") if path.is_file()]
        assert "s3cret" not in text + "".join(logged) and not any(b"s3cret" in data for data in written)
        return code, text

    return checked


@pytest.fixture
def notifying(home, addresses, run):
    return lambda week="2027-01-04", *more: run(*weekly(home, week), "--notify", addresses, *more)


def test_a_report_is_sent_once_with_its_files(home, notifying, mail, chat):
    assert [notifying()[0], notifying()[0]] == [0, 0]
    assert mail.subjects == ["Ready: Container trains, week of 4 January 2027"]
    assert "Of 65 TEU booked, 65 go on 1 train, 0 by road, and 0 are stranded." in mail.last_text()
    attached = {
        part.get_filename(): part.get_payload(decode=True) for part in mail.messages[0].iter_attachments()
    }
    assert attached == {
        name: (home / "out" / FIRST / name).read_bytes() for name in ("report.html", "plan.xlsx")
    }
    (post,) = chat.posts
    assert "week of 4 January 2027" in post["text"] and "65 go on 1 train" in post["text"]


def test_a_revision_is_sent_with_its_warnings_first(home, notifying, mail, blank_pages):
    notifying()
    (home / "inbox/z.csv").write_text(f"{export(5)}C,,lots,2027-01-05 08:00,2027-01-05 08:00,,\n")
    (home / "inbox/new.pdf").write_text("%PDF")
    assert notifying("2027-01-04", "--skip-bad-rows")[0] == 3
    assert (
        mail.subjects[1].startswith("Needs a person") and summary(home, "week-2027-01-04-r2")["needs_a_person"]
    )
    doubt, skipped, _, revision, _ = mail.last_text().splitlines()
    assert "new.pdf" in doubt and "1 bad row" in skipped and "replaces an earlier report" in revision


def test_a_failed_delivery_is_visible_and_next_weeks_run_makes_it_good(
    home, notifying, mail, chat, blank_pages
):
    before, mail.password = reports(home), "changed"
    code, text = notifying()
    fault = "notify.txt, line 2 (E-Mail): The server refused the user name, password or token."
    assert code == 3 and all(fault in each for each in (text, logs(home), index(home)))
    assert (reports(home), mail.messages, len(chat.posts)) == (before, [], 1)

    mail.password = PASSWORD
    assert notifying("2027-01-11")[0] == 0
    assert [subject.split("week of ")[1] for subject in mail.subjects] == ["4 January 2027", "11 January 2027"]
    assert len(chat.posts) == 2 and "delivered" not in index(home)


def test_a_failure_that_could_not_be_sent_is_sent_later(home, notifying, chat):
    chat.status = 503
    code, text = notifying("2027-01-18")
    assert code == 2 and "(Mattermost): The server is busy" in text and "Not delivered" in index(home)
    chat.status = 200
    assert notifying()[0] == 0
    assert ["Failed" in post["text"] for post in chat.posts] == [True, False]


def test_a_report_too_large_for_the_server_still_arrives_as_text(notifying, mail):
    mail.most_bytes = 5000
    assert notifying()[0] == 0 and "too large to attach" in mail.last_text()


@pytest.mark.parametrize(
    ("fault", "code", "cause"),
    [
        ("export", 2, "No file here holds the bookings for the week of 11 January 2027"),
        ("service", 2, "service.toml: It is not valid TOML"),
        ("settings", 2, "gone.toml: It cannot be read"),
        ("out", 2, "It is a file, and results need a folder"),
        ("crash", 1, "ZeroDivisionError"),
        ("index", 2, "index.html: It already exists"),
    ],
)
def test_every_failure_reaches_the_person(
    home, notifying, mail, chat, monkeypatch, blank_pages, fault, code, cause
):
    flags = {"settings": ["--settings", home / "gone.toml"], "out": ["--out", home / "service.toml"]}
    if fault == "export":
        (home / "inbox/a.csv").unlink()
    elif fault == "service":
        (home / "service.toml").write_text("name = North")
    elif fault == "crash":
        monkeypatch.setattr(report, "solve", lambda *_, **__: 1 / 0)
    elif fault == "index":
        (home / "out/index.html").unlink()
        (home / "out/index.html").mkdir()
    assert notifying("2027-01-11", *flags.get(fault, []))[0] == code
    assert (
        mail.subjects[-1].startswith("Failed: ")
        and cause in mail.last_text()
        and "Failed: " in chat.posts[-1]["text"]
    )


def test_a_run_that_the_system_stops_says_so_as_it_goes(home, notifying, mail, monkeypatch):
    monkeypatch.setattr(report, "solve", lambda *_, **__: signal.raise_signal(signal.SIGTERM))
    with pytest.raises(SystemExit):
        notifying("2027-01-11")
    assert "The system stopped it" in mail.last_text() and "The system stopped it" in index(home)


def test_a_bad_line_holds_up_nobody_else_and_is_never_quoted(home, addresses, notifying, run, mail):
    addresses.write_text(f"mailto:/analyst:{PASSWORD}@\n{mail.address}\n")
    code, text = notifying()
    assert code == 3 and "notify.txt, line 1: It is not an address" in text and len(mail.messages) == 1
    assert run("schedule", *arguments(home, "--notify", addresses))[0] == 2


def test_a_stray_copy_of_the_addresses_is_never_quoted(home, notifying, mail):
    (home / "inbox/copy.txt").write_text(f"{mail.address}\n")
    assert notifying("2027-01-18")[0] == 2 and "copy.txt" in mail.last_text()


def test_an_address_in_place_of_the_file_is_refused_unseen(home, railweek, capsys, mail):
    with pytest.raises(SystemExit):
        railweek(*weekly(home), "--notify", mail.address)
    text = capsys.readouterr().err
    assert "put it in a file" in text and PASSWORD not in text


def test_schedule_rehearses_the_file_and_the_extra(home, addresses, run, mail, monkeypatch):
    schedule = "schedule", *arguments(home, "--notify", addresses)
    code, text = run(*schedule)
    assert code == 0 and "--notify" in text and "notify.txt" in text and not mail.messages
    monkeypatch.setattr(delivery, "find_spec", lambda _: None)
    code, text = run(*schedule)
    assert code == 2 and "[notify]" in text


def test_a_test_message_says_who_got_it(addresses, run, mail, chat):
    chat.shutdown()
    chat.server_close()
    code, text = run("notify", addresses)
    assert (code, mail.subjects) == (1, ["Railweek: a test message"])
    assert "Sent a test message to notify.txt, line 2" in text
    assert "line 4 (Mattermost): The server could not be reached." in text
