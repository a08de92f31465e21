"""The web application: two pages, and the routes behind them."""

import sqlite3
from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlsplit

import segno
from fastapi import APIRouter, Body, Depends, FastAPI, HTTPException, Request, Response
from fastapi import Path as InPath
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.files import Source
from uncertain_sdf.modelling.readers import one_of
from uncertain_sdf.web import shell
from uncertain_sdf.workshop import views
from uncertain_sdf.workshop.answers import KINDS, Answer, clean, read_truth
from uncertain_sdf.workshop.plots import Json
from uncertain_sdf.workshop.pooling import RULES, WEIGHTINGS
from uncertain_sdf.workshop.questionnaire import read_questionnaire, write_questionnaire
from uncertain_sdf.workshop.room import FACILITATOR, Room
from uncertain_sdf.workshop.store import Entry, Expert

MOST_UPLOAD_BYTES = 2**20

Number = Annotated[int, InPath(ge=0, le=10**9)]


class Typed(BaseModel):
    """An answer as the page has it."""

    question: int
    form: str
    numbers: list[Annotated[str, Field(max_length=40)]] = []
    unit: str = ""
    reasoning: str = ""


class Sent(Typed):
    """An answer to keep. It is sent again under the same `receipt` until it is acknowledged."""

    round: int = Field(ge=0, le=10**9)
    receipt: str = Field(pattern=r"^[\w-]{8,64}$")


class Asked(BaseModel):
    """A parameter of the study."""

    name: str
    context: str = ""


class Seed(BaseModel):
    """A question whose answer is known."""

    title: str = Field(max_length=300)
    kind: str
    truth: str = Field(max_length=40)
    unit: str = ""
    context: str = ""


class Settings(BaseModel):
    """Those that change. Weights are by alias."""

    rule: str | None = None
    weighting: str | None = None
    anonymous: bool | None = None
    weights: dict[str, Annotated[float, Field(ge=0, le=1e6, allow_inf_nan=False)]] = {}


def _room(request: Request) -> Room:
    room: Room = request.app.state.room
    return room


InRoom = Annotated[Room, Depends(_room)]


def _holder(request: Request, room: InRoom) -> Expert | str:
    holder: Expert | str = shell.admitted(request, room.holder_of(shell.token_of(request)))
    return holder


def _expert(holder: Annotated[Any, Depends(_holder)]) -> Expert:
    if not isinstance(holder, Expert):
        raise HTTPException(403, "this is for experts")
    return holder


def _facilitator(holder: Annotated[Any, Depends(_holder)]) -> None:
    if holder != FACILITATOR:
        raise HTTPException(403, "this is for the facilitator")


Me = Annotated[Any, Depends(_expert)]
everyone = APIRouter(prefix="/api", dependencies=[Depends(_holder)])
experts = APIRouter(prefix="/api/expert", dependencies=[Depends(_expert)])
facilitator = APIRouter(prefix="/api/facilitator", dependencies=[Depends(_facilitator)])


@everyone.get("/revealed")
def revealed(room: InRoom) -> list[Json]:
    return room.revealed()


@experts.get("")
def expert_page(room: InRoom, me: Me) -> Json:
    return room.for_expert(me)


def _answer(room: Room, typed: Typed) -> Answer:
    if (question := room.store.questions().get(typed.question)) is None:
        raise InputError("this question is no longer open")
    return Answer.read(question.kind, typed.form, typed.numbers, typed.unit, typed.reasoning)


@experts.post("/preview")
def preview(room: InRoom, typed: Typed) -> Json:
    try:
        return views.echo(_answer(room, typed))
    except InputError as error:  # half-typed numbers are no failure of the request
        return {"problem": str(error)}


@experts.post("/answers")
def answer(room: InRoom, me: Me, sent: Sent) -> Json:
    room.store.record(Entry(sent.round, sent.question, me.id, _answer(room, sent)), sent.receipt)
    return {"receipt": sent.receipt}


@facilitator.get("")
def facilitator_page(room: InRoom, request: Request) -> Json:
    return room.for_facilitator() | {"url": request.app.state.url}


@facilitator.get("/outcome")
def outcome(room: InRoom) -> Json:
    return room.outcome()


@facilitator.post("/questions")
def ask(room: InRoom, asked: Asked) -> None:
    room.ask_about(asked.name, asked.context)


@facilitator.post("/seeds")
def add_seed(room: InRoom, seed: Seed) -> None:
    kind, title = one_of(*KINDS).read(seed.kind, {}), " ".join(clean(seed.title).split())
    truth = read_truth(kind, seed.truth, seed.unit)
    if not title or title in room.subject.parameters:
        raise InputError("a seed question needs a text of its own")
    room.store.ask(title, kind, seed.context, truth)


@facilitator.delete("/questions/{question}")
def withdraw(room: InRoom, question: Number) -> None:
    room.store.withdraw(question)


@facilitator.post("/experts")
def add_expert(room: InRoom, name: Annotated[str, Body(embed=True)]) -> None:
    room.store.add_expert(name)


@facilitator.post("/experts/{expert}/link")
def renew_link(room: InRoom, expert: Number) -> None:
    room.store.set_link(expert, is_valid=True)


@facilitator.delete("/experts/{expert}/link")
def revoke_link(room: InRoom, expert: Number) -> None:
    room.store.set_link(expert, is_valid=False)


@facilitator.get("/experts/{expert}/code")
def qr_code(room: InRoom, expert: Number, request: Request) -> Json:
    if (token := room.store.expert(expert).token) is None:
        raise InputError("this link has been revoked")
    return {
        "image": segno.make(f"{request.app.state.url}/#{token}", error="m").png_data_uri(scale=8)
    }


@facilitator.get("/experts/{expert}/questionnaire")
def questionnaire(room: InRoom, expert: Number) -> Response:
    content = write_questionnaire(room.store, room.store.expert(expert))
    return Response(content, media_type="application/octet-stream")


@facilitator.post("/experts/{expert}/questionnaire")
def take_questionnaire(
    room: InRoom, expert: Number, content: Annotated[bytes, Depends(shell.body_of)]
) -> Json:
    source = Source("the questionnaire", content)
    return {"answers": read_questionnaire(room.store, room.store.expert(expert), source)}


@facilitator.post("/rounds/{number}/reveal")
def reveal(room: InRoom, number: Number) -> None:
    room.store.reveal(number)


@facilitator.post("/rounds")
def ask_again(room: InRoom) -> None:
    room.store.ask_again()


@facilitator.post("/settings")
def change_settings(room: InRoom, settings: Settings) -> None:
    changed = settings.model_dump(exclude_none=True, exclude={"weights"})
    for name, choices in (("rule", RULES), ("weighting", WEIGHTINGS)):
        if name in changed:
            changed[name] = one_of(*choices).read(changed[name], {})
    room.store.set(**changed)
    room.store.set_weights(settings.weights)


@facilitator.post("/study")
def adopt_study(room: InRoom) -> None:
    room.adopt_study()


@facilitator.post("/export")
def export(room: InRoom) -> Json:
    paths = room.export()
    return {
        "files": [
            {"name": path.name, "path": str(path), "text": path.read_text("utf-8")}
            for path in paths
        ]
    }


def _unwritable(request: Request, error: Exception) -> JSONResponse:
    return JSONResponse({"error": f"the database cannot be written: {error}"}, 503)


def create_app(room: Room, url: str, host_names: Collection[str] = ()) -> FastAPI:
    """`url` is where the experts' links lead."""
    pages = {"": "expert.html", FACILITATOR: "facilitator.html"}
    app = shell.application(
        [everyone, experts, facilitator],
        shell.files_in(Path(__file__).parent / "static", pages),
        [urlsplit(url).hostname or "", *host_names],
        {"questionnaire": MOST_UPLOAD_BYTES},
    )
    app.state.room, app.state.url = room, url
    app.add_exception_handler(sqlite3.OperationalError, _unwritable)
    return app
