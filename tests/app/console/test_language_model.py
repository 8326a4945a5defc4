"""Choosing and downloading a neural language model, and asking the person a question."""

import hashlib
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PyQt5.QtCore import Qt

from tests.language_models import write_model
from volition.basics.errors import VolitionError
from volition.paradigms.speller.record import PARADIGM
from volition.speller.language.neural import hub
from volition.store.profiles import Profile


@pytest.fixture
def own_hub(tmp_path, monkeypatch):
    """A hub on this machine, whose only model has the recommended name and two shards. Gives its requests."""
    hub.require_extra()
    from huggingface_hub import constants

    folder, requests = write_model(tmp_path / "served", words=10, shards=2), []

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self):
            requests.append(self.path)
            path, is_known = folder / self.path.rpartition("/")[2], hub.RECOMMENDED in self.path
            body = path.read_bytes() if is_known and path.is_file() else b""
            self.send_response(200 if body else 404)
            self.send_header("X-Repo-Commit", "a" * 40)
            self.send_header("ETag", hashlib.sha1(body).hexdigest())
            self.send_header("Content-Length", len(body))
            if not body:
                self.send_header("X-Error-Code", "EntryNotFound" if is_known else "RepoNotFound")
            self.end_headers()
            return body

        def do_GET(self):
            self.wfile.write(self.do_HEAD())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setattr(constants, "ENDPOINT", address)
        monkeypatch.setattr(
            constants, "HUGGINGFACE_CO_URL_TEMPLATE", address + "/{repo_id}/resolve/{revision}/{filename}"
        )
        monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path / "cache"))
        yield requests
        server.shutdown()


def test_a_download_can_be_cancelled_and_afterwards_no_request_is_made(own_hub):
    def cancel(done):
        raise LookupError

    with pytest.raises(LookupError):
        hub.download(hub.RECOMMENDED, cancel)
    assert hub.needs_download(hub.RECOMMENDED)
    with pytest.raises(VolitionError, match="gives no such model"):
        hub.download_size("nobody/nothing")
    shares = []
    hub.download(hub.RECOMMENDED, shares.append)
    assert 0 < shares[0] < shares[-1] == 1
    own_hub.clear()
    assert not hub.needs_download(hub.RECOMMENDED)
    assert len(list(hub.folder_of(hub.RECOMMENDED).glob("*.safetensors"))) == 2
    assert own_hub == []


def test_the_console_asks_before_it_downloads_and_the_profile_keeps_the_model(operator, own_hub):
    operator.enter_as("Sam")
    operator.go("Personal")
    choice = operator.personal.language_model
    operator.qtbot.keyClick(choice, Qt.Key_Down)
    operator.wait(operator.dialogs)
    assert "It has 0 MB" in operator.dialogs()[0]
    assert choice.currentData() is None
    operator.press("Download")
    operator.wait(lambda: choice.currentData() == hub.RECOMMENDED)
    profile = Profile.load(operator.workspace.person)
    assert PARADIGM.chosen_in(profile, PARADIGM.options()).language_model == hub.RECOMMENDED


def test_a_question_typed_in_the_console_reaches_the_persons_window(operator, speller_run):
    operator.connect("The simulator")
    shutil.copy(speller_run[0], operator.workspace.person.new_path("models", "speller", ".npz"))
    operator.go("Use")
    session, page = operator.begin(operator.use), operator.console.running
    page.question.setFocus()
    operator.qtbot.keyClicks(page.question, "Tea or coffee?")
    operator.qtbot.keyClick(page.question, Qt.Key_Return)
    operator.wait(lambda: getattr(page.stage.step.scene, "question", "") == "Tea or coffee?")
    assert not (session.paused or page.question.text())
