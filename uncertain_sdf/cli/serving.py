"""The work of `usdf workshop` and of `usdf open`."""

from __future__ import annotations

import ipaddress
import re
import secrets
import socket
import threading
from contextlib import closing
from pathlib import Path
from typing import Any

from uncertain_sdf.cli import console
from uncertain_sdf.errors import InputError, needing_extra

LOOPBACK = "127.0.0.1"
EXPOSED = (
    "warning: listening on {host}, so anyone on that network can reach this server. Traffic is not "
    "encrypted: whoever can watch it can read the answers and copy the links. Use a network that "
    "you trust, or an HTTPS proxy with --url."
)
CHANGED = (
    "warning: {study} has changed since the workshop took it; the workshop keeps to its own copy"
)


def serve(
    study: Path, database: Path | None, host: str, port: int, url: str | None, *, new_link: bool
) -> None:
    """Run until Ctrl-C."""
    _require("fastapi", "segno", "uvicorn")
    from uncertain_sdf.workshop.app import create_app
    from uncertain_sdf.workshop.room import FACILITATOR, Room
    from uncertain_sdf.workshop.store import new_token

    if url is not None and not re.fullmatch(r"https?://[\w.:\[\]-]+/?", url):
        raise InputError("--url: expected an address with no path, as in http://192.168.1.20:8508")
    database = database or study.with_suffix(".workshop.sqlite")
    with _listening(host, port) as listener, closing(Room(study, database)) as room:
        with console.showing_progress():
            if not room.subject.parameters:
                raise InputError(
                    f"{study}: no value is uncertain; give a range to each that is to be asked"
                )
            room.outcome()
        if new_link:
            room.store.set(token=new_token())
        bound, port = listener.getsockname()[:2]
        address = ipaddress.ip_address(bound)
        if not address.is_loopback:
            console.say(EXPOSED.format(host=host), error=True)
        if room.subject.has_changed():
            console.say(CHANGED.format(study=study), error=True)
        found = (
            "localhost"
            if address.is_unspecified
            else f"[{bound}]"
            if address.version == 6
            else bound
        )
        name = socket.gethostname() if address.is_unspecified else found
        url = (url or f"http://{name}:{port}").rstrip("/")
        if original := room.store.database.original:
            console.say(f"The database was upgraded. Its original is in {original}.", error=True)
        console.say(f"The answers are kept in {database}. Stop with Ctrl-C.", error=True)
        console.say(
            f"Facilitator's link: http://{found}:{port}/{FACILITATOR}#{room.store.setting('token')}"
        )
        _run(create_app(room, url, [host]), listener)


def open_workbench(file: Path | None, columns: Path | None, port: int, *, browser: bool) -> None:
    """Run until Ctrl-C."""
    _require("fastapi", "uvicorn")
    import webbrowser

    from uncertain_sdf.workbench.app import create_app
    from uncertain_sdf.workbench.opened import Opened

    if columns and not file:
        raise InputError("--columns: this is for a table, and none is given")
    token, opened = secrets.token_urlsafe(24), Opened.of_file(file, columns) if file else None
    with _listening(LOOPBACK, port) as listener:
        link = f"http://{LOOPBACK}:{listener.getsockname()[1]}/#{token}"
        console.say("Stop with Ctrl-C.", error=True)
        console.say(f"The workbench is at {link}")
        if browser:
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
        _run(create_app(opened, token), listener)


def _require(*modules: str) -> None:
    for name in modules:
        needing_extra(name, "workshop")


def _run(app: Any, listener: socket.socket) -> None:
    import uvicorn

    config = uvicorn.Config(
        app,
        log_level="warning",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        timeout_graceful_shutdown=3,
    )
    uvicorn.Server(config).run([listener])


def _listening(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, OverflowError, TypeError) as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error}") from None
