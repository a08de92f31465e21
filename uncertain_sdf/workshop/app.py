"""The web application: three pages, and the routes behind them."""

import sqlite3
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlsplit

import segno
from fastapi import APIRouter, Body, Depends, FastAPI, HTTPException, Request, Response
from fastapi import Path as InPath
from fastapi.responses import JSONResponse

from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.files import Source
from uncertain_sdf.modelling.readers import one_of
from uncertain_sdf.web import shell
from uncertain_sdf.workshop import bodies, minutes, pages, views
from uncertain_sdf.workshop.answers import Answer, bin_labels, clean, read_truth
from uncertain_sdf.workshop.export import for_excalibur
from uncertain_sdf.workshop.figures import KINDS, offered_unit
from uncertain_sdf.workshop.plots import Json
from uncertain_sdf.workshop.pooling import RULES, WEIGHTINGS
from uncertain_sdf.workshop.questionnaire import read_questionnaire, write_questionnaire
from uncertain_sdf.workshop.room import FACILITATOR, PROJECTOR, Room
from uncertain_sdf.workshop.store import Entry, Expert, new_token

MOST_UPLOAD_BYTES = 2**20

Number = Annotated[int, InPath(ge=0, le=10**9)]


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


def _projector(holder: Annotated[Any, Depends(_holder)]) -> None:
    if holder != PROJECTOR:
        raise HTTPException(403, "this is for the projector")


Me = Annotated[Any, Depends(_expert)]
everyone = APIRouter(prefix="/api", dependencies=[Depends(_holder)])
experts = APIRouter(prefix="/api/expert", dependencies=[Depends(_expert)])
facilitator = APIRouter(prefix="/api/facilitator", dependencies=[Depends(_facilitator)])
projector = APIRouter(prefix="/api/projector", dependencies=[Depends(_projector)])


@everyone.get("/revealed")
def revealed(room: InRoom) -> list[Json]:
    return room.revealed()


@experts.get("")
def expert_page(room: InRoom, me: Me) -> Json:
    return pages.for_expert(room, me)


@experts.post("/declaration")
def declare(room: InRoom, me: Me, declared: bodies.Declaration) -> None:
    room.store.describe_expert(me.id, declared.model_dump(exclude_unset=True))


def _answer(room: Room, typed: bodies.Typed) -> tuple[Answer, str]:
    """Also what has to be asked before it is taken."""
    question = room.store.question(typed.question)
    found = Answer.read(question.kind, typed.form, typed.numbers, typed.unit, typed.reasoning)
    return found, room.query(question, found, is_strict=typed.is_sure is not None)


def _meant(room: Room, typed: bodies.Typed) -> Answer:
    found, query = _answer(room, typed)
    if query and not typed.is_sure:
        raise InputError(f"{query} Check the unit, or say that you mean it.")
    return found


@facilitator.post("/preview")
@experts.post("/preview")
def preview(room: InRoom, typed: bodies.Typed) -> Json:
    shown: Json = {}
    try:
        if typed.form == "chips" and typed.numbers[1:]:
            kind = room.store.question(typed.question).kind
            shown["bins"] = bin_labels(kind, typed.numbers[:2], typed.unit)
        found, query = _answer(room, typed)
        return shown | views.echo(found) | {"query": query}
    except InputError as error:  # half-typed numbers are no failure of the request
        return shown | {"problem": str(error)}


@experts.post("/answers")
def answer(room: InRoom, me: Me, sent: bodies.Sent) -> Json:
    room.store.record(Entry(sent.round, sent.question, me.id, _meant(room, sent)), sent.receipt)
    return {"receipt": sent.receipt}


@projector.get("")
def projector_page(room: InRoom) -> Json:
    return pages.for_projector(room)


@facilitator.get("")
def facilitator_page(room: InRoom, request: Request) -> Json:
    return pages.for_facilitator(room) | {"url": request.app.state.url}


@facilitator.get("/robustness")
def robustness(room: InRoom) -> Json:
    return room.robustness()


@facilitator.get("/outcome")
def outcome(room: InRoom) -> Json:
    return room.outcome()


@facilitator.post("/questions")
def ask(room: InRoom, asked: bodies.Asked) -> None:
    room.ask_about(asked.name, asked.context)


@facilitator.post("/questions/{question}")
def reword(room: InRoom, question: Number, words: bodies.Words) -> None:
    room.store.save_question(room.store.question(question)._replace(**words.model_dump()))


@facilitator.post("/seeds")
def add_seed(room: InRoom, seed: bodies.Seed) -> None:
    kind, title = one_of(*KINDS).read(seed.kind, {}), " ".join(clean(seed.title).split())
    is_known = seed.truth.strip() or not seed.is_practice
    truth = read_truth(kind, seed.truth, seed.unit) if is_known else None
    if not title or title in room.subject.parameters:
        raise InputError("a seed question needs a text of its own")
    with room.store.database.transaction():
        question = room.store.ask(title, kind, seed.context, truth, is_practice=seed.is_practice)
        room.store.save_question(question._replace(unit=offered_unit(kind, seed.unit)))


@facilitator.post("/questions/{question}/truth")
def correct_truth(room: InRoom, question: Number, correction: bodies.Correction) -> None:
    seed = room.store.question(question)
    truth = read_truth(seed.kind, correction.truth, correction.unit)
    minutes.correct_truth(room.store, seed, truth, correction.reason)


@facilitator.post("/consensus")
def agree(room: InRoom, typed: bodies.Typed) -> None:
    minutes.agree(room.store, room.store.question(typed.question), _meant(room, typed))


@facilitator.post("/notes")
def take_note(room: InRoom, note: bodies.Note) -> None:
    question = room.store.question(note.question) if note.question else None
    minutes.note(room.store, note.text, question)


@facilitator.delete("/questions/{question}")
def withdraw(room: InRoom, question: Number) -> None:
    room.store.withdraw(question)


@facilitator.post("/experts")
def add_expert(room: InRoom, name: Annotated[str, Body(embed=True)]) -> None:
    room.store.add_expert(name)


@facilitator.post("/experts/{expert}")
def describe_expert(room: InRoom, expert: Number, declared: bodies.Declaration) -> None:
    room.store.describe_expert(expert, declared.model_dump(exclude_unset=True))


@facilitator.post("/experts/{expert}/seeds")
def ask_seeds_again(room: InRoom, expert: Number) -> None:
    room.store.ask_seeds_again(expert)


@facilitator.post("/exclusions")
def leave_out(room: InRoom, exclusion: bodies.Exclusion) -> None:
    numbers = {expert.alias: expert.id for expert in room.store.experts()}
    room.store.describe_expert(numbers.get(exclusion.alias, 0), {"left_out": exclusion.reason})


@facilitator.post("/projector")
def renew_projector(room: InRoom) -> None:
    room.store.set(projector=new_token())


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
    source, query = Source("the questionnaire", content), partial(room.query, is_strict=True)
    return {"answers": read_questionnaire(room.store, room.store.expert(expert), source, query)}


@facilitator.post("/rounds/{number}/reveal")
def reveal(room: InRoom, number: Number) -> None:
    room.store.reveal(number)


@facilitator.delete("/rounds/{number}")
def close_round(room: InRoom, number: Number) -> None:
    minutes.close_round(room.store, number)


@facilitator.post("/rounds")
def ask_again(room: InRoom) -> None:
    room.store.ask_again()


@facilitator.post("/settings")
def change_settings(room: InRoom, settings: bodies.Settings) -> None:
    changed = settings.model_dump(exclude_none=True, exclude={"weights"})
    for name, choices in (("rule", RULES), ("weighting", WEIGHTINGS)):
        if name in changed:
            changed[name] = one_of(*choices).read(changed[name], {})
    room.store.set(
        **{key: clean(own) if isinstance(own, str) else own for key, own in changed.items()}
    )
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


@facilitator.get("/excalibur")
def excalibur(room: InRoom) -> Json:
    texts, stem = for_excalibur(room.pooling()), room.subject.path.stem
    return {"files": [{"name": stem + ending, "text": text} for ending, text in texts.items()]}


def _unwritable(request: Request, error: Exception) -> JSONResponse:
    return JSONResponse({"error": f"the database cannot be written: {error}"}, 503)


def create_app(room: Room, url: str, host_names: Collection[str] = ()) -> FastAPI:
    """`url` is where the experts' links lead."""
    addresses = {"": "expert.html", FACILITATOR: "facilitator.html", PROJECTOR: "projector.html"}
    app = shell.application(
        [everyone, experts, facilitator, projector],
        shell.files_in(Path(__file__).parent / "static", addresses),
        [urlsplit(url).hostname or "", *host_names],
        {"questionnaire": MOST_UPLOAD_BYTES},
    )
    app.state.room, app.state.url = room, url
    app.add_exception_handler(sqlite3.OperationalError, _unwritable)
    return app
