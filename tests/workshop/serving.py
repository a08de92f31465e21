"""Workshops on loopback, and the people who use them."""

import http.client
import json
import secrets
import socket
import subprocess
import threading
from contextlib import closing, contextmanager
from typing import NamedTuple
from urllib.parse import urlsplit

import uvicorn

from tests.support import ROOT, command_line
from uncertain_sdf.workshop.app import create_app
from uncertain_sdf.workshop.room import Room

STUDY = ROOT / "case_studies" / "workshop" / "study.yaml"


class Reply(NamedTuple):
    status: int
    content: bytes
    headers: dict

    @property
    def data(self):
        return json.loads(self.content)


class Person(NamedTuple):
    """Whoever holds a link."""

    url: str
    token: str

    def send(self, method, path, body=None, headers=None):
        """`path` is below /api/, unless it starts with a slash."""
        is_file = isinstance(body, bytes)
        usual = {
            "Authorization": f"Bearer {self.token}",
            "Content-Type": "application/octet-stream" if is_file else "application/json",
        }
        content = body if is_file or body is None else json.dumps(body)
        path = path if path.startswith("/") else f"/api/{path}"
        with closing(http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=120)) as line:
            line.request(method, path, content, usual | (headers or {}))
            reply = line.getresponse()
            return Reply(reply.status, reply.read(), dict(reply.headers))

    def does(self, method, path, body=None):
        reply = self.send(method, path, body)
        assert reply.status == 200, reply.content
        return reply.data


class Expert(Person):
    def answer(self, question, *numbers, **keys):
        usual = {"form": "interval", "unit": "FIT", "round": 1, "receipt": secrets.token_hex(8)}
        body = {"question": question, "numbers": list(map(str, numbers))} | usual | keys
        return self.send("POST", "expert/answers", body)

    def answers(self, *arguments, **keys):
        reply = self.answer(*arguments, **keys)
        assert reply.status == 200, reply.content

    @property
    def page(self):
        return self.does("GET", "expert")


class Facilitator(Person):
    def posts(self, path, **body):
        return self.does("POST", f"facilitator/{path}", body)

    def invites(self, *names):
        for name in names:
            self.posts("experts", name=name)
        return [Expert(self.url, own["token"]) for own in self.page["experts"][-len(names) :]]

    def asks(self, *names):
        for name in names:
            self.posts("questions", name=name)

    @property
    def page(self):
        return self.does("GET", "facilitator")

    @property
    def outcome(self):
        return self.does("GET", "facilitator/outcome")


@contextmanager
def in_a_thread(study):
    """Yields the facilitator and the room."""
    with (
        socket.create_server(("127.0.0.1", 0), backlog=1024) as listener,
        closing(Room(study, study.with_suffix(".workshop.sqlite"))) as room,
    ):
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        server = uvicorn.Server(uvicorn.Config(create_app(room, url), ws="none", log_config=None))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield Facilitator(url, room.store.setting("token")), room
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def as_a_command(study, *options, port=0):
    """Yields the facilitator. The server is killed at the end, with no chance to tidy up."""
    command = command_line("workshop", study, "--port", port, *options)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            link = urlsplit(process.stdout.readline().split()[-1])
            yield Facilitator(f"http://{link.netloc}", link.fragment)
        finally:
            process.kill()
