"""Who may do what, and what survives."""

import re
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from urllib.parse import urlsplit

import pytest

from tests.workshop.serving import Expert, Person, as_a_command, in_a_thread
from uncertain_sdf.cli import serving
from uncertain_sdf.web import guard
from uncertain_sdf.workshop import app


def routes(router):
    found = [(m, re.sub(r"{\w+}", "1", own.path)) for own in router.routes for m in own.methods]
    assert found
    return found


def test_each_route_refuses_all_but_its_own_people(facilitator, experts, monkeypatch):
    monkeypatch.setattr(guard.RateLimit, "allows", lambda *_: True)
    stranger, before = Person(facilitator.url, "x" * 32), facilitator.page
    for router, outsider in ((app.facilitator, experts[0]), (app.experts, facilitator)):
        for method, path in routes(router):
            assert outsider.send(method, path, {}).status == 403, path
    screen = Person(facilitator.url, before["projector"])
    for method, path in (*routes(app.facilitator), *routes(app.experts)):
        assert screen.send(method, path, {}).status == 403, path
    assert {method for method, _ in (*routes(app.projector), *routes(app.everyone))} == {"GET"}
    assert experts[0].send("GET", "projector").status == 403
    for router in (app.facilitator, app.experts, app.projector, app.everyone):
        for method, path in routes(router):
            assert stranger.send(method, path, {}).status == 401, path
    assert Person(facilitator.url, "").send("GET", "facilitator").status == 401
    assert facilitator.page == before


def test_nobody_sees_an_answer_or_a_true_value_before_the_reveal(facilitator, experts):
    facilitator.posts("seeds", title="A pump?", kind="rate", truth="4321", unit="/h")

    def seen():
        pages = [experts[1].page, experts[1].does("GET", "revealed"), facilitator.outcome]
        pages.append(
            Person(facilitator.url, facilitator.page["projector"]).does("GET", "projector")[
                "question"
            ]
        )
        return str([*pages, facilitator.page["asked"], facilitator.does("GET", "revealed")])

    before = seen()
    experts[0].answers(1, 1234, 5678, reasoning="my secret")
    experts[0].answers(2, 1, 2, 3, form="quantiles")
    assert seen() == before
    assert not re.search(r"\b4321\b", before)
    assert "my secret" not in str(facilitator.page)
    assert facilitator.send("POST", "facilitator/export").status == 400
    facilitator.posts("rounds/1/reveal")
    assert "my secret" in seen()
    facilitator.posts("rounds")
    experts[0].answers(1, 1, 2, round=2, reasoning="second thoughts")
    assert "second thoughts" not in seen()


def test_an_answer_counts_for_its_sender_alone(facilitator, experts):
    experts[0].answers(1, 1, 2, expert=2, name="Maintenance", receipt="the-same-receipt")
    assert [own["done"] for own in facilitator.page["experts"]] == [1, 0, 0]
    experts[1].answers(1, 3, 4, receipt="the-same-receipt")
    assert [own.page["questions"][0]["answer"]["numbers"] for own in experts[:2]] == [
        ["1", "2"],
        ["3", "4"],
    ]


def test_anonymous_answers_carry_no_name_anywhere(facilitator, experts):
    facilitator.posts("settings", anonymous=True)
    experts[0].answers(1, 1000, 2000)
    facilitator.posts("rounds/1/reveal")
    seen = [experts[1].does("GET", "revealed"), facilitator.outcome, facilitator.posts("export")]
    assert all(re.search(r"Expert \d{3}", str(own)) for own in seen)
    assert "Operations" not in str(seen)


def test_a_revoked_link_is_dead_and_its_answers_stay(facilitator, experts):
    experts[0].answers(1, 1, 2)
    facilitator.does("DELETE", "facilitator/experts/1/link")
    assert experts[0].answer(1, 3, 4).status == 401
    facilitator.posts("experts/1/link")
    assert experts[0].send("GET", "expert").status == 401
    renewed = Expert(facilitator.url, facilitator.page["experts"][0]["token"])
    assert renewed.page["questions"][0]["answer"]["numbers"] == ["1", "2"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Host": "elsewhere.example", "Origin": "http://elsewhere.example"},
    ],
)
def test_other_origins_are_refused_even_with_a_token(facilitator, headers):
    assert facilitator.send("POST", "facilitator/experts", {"name": "a"}, headers).status == 403
    own = {"Origin": facilitator.url}
    assert facilitator.send("POST", "facilitator/experts", {"name": "a"}, own).status == 200


def test_sizes_and_rates_are_limited(facilitator, experts):
    too_long = {"Content-Length": str(guard.MOST_BYTES + 1)}
    assert experts[0].send("POST", "expert/answers", b"", too_long).status == 413
    assert b"4,000 characters" in experts[0].answer(1, 1, 2, reasoning="x" * 4001).content
    stranger = Person(facilitator.url, "wrong")
    assert {stranger.send("GET", "expert").status for _ in range(60)} == {401, 429}
    assert experts[0].page["name"] == "Operations"


def test_a_rate_limit_refills(monkeypatch):
    monkeypatch.setattr(guard.time, "monotonic", lambda: now)
    limit, now = guard.RateLimit(3, 2), 100.0
    assert [limit.allows("a") for _ in range(4)] + [limit.allows("b")] == [1, 1, 1, 0, 1]
    now += 1
    assert [limit.allows("a") for _ in range(3)] == [True, True, False]


@pytest.mark.parametrize(
    ("numbers", "keys", "cause"),
    [
        ((2, 1), {}, "'highest' must be above 'lowest'"),
        ((1,), {}, "takes 2 numbers"),
        (("nan", 1), {}, "lowest|nan"),
        ((-1, 1), {}, "must be 0, or from"),
        ((1, "1e999"), {}, "highest|1e999"),
        ((1, 2), {"unit": "%"}, "the unit is"),
        ((1, 2), {"form": "guess"}, "the form"),
        ((1, 2), {"round": 2}, "no longer open"),
        ((1, 2), {"round": 10**30}, "round"),
        ((1, 2), {"receipt": "'; --"}, "receipt"),
        ((0, 1, 2), {"form": "quantiles"}, "strictly above 0"),
    ],
)
def test_a_faulty_answer_is_refused_with_its_cause(experts, numbers, keys, cause):
    reply = experts[0].answer(1, *numbers, **keys)
    assert reply.status == 400
    assert re.search(cause, reply.data["error"])
    assert experts[0].page["questions"][0]["answer"] is None


def test_a_late_repeat_changes_nothing_and_a_revealed_round_is_closed(workshop, experts):
    facilitator, room = workshop
    experts[0].answers(1, 1, 2, receipt="first-try")
    experts[0].answers(1, 3, 4, receipt="second-try")
    experts[0].answers(1, 1, 2, receipt="first-try")
    facilitator.posts("rounds/1/reveal")
    experts[0].answers(1, 3, 4, receipt="second-try")
    assert experts[0].answer(1, 5, 6).status == 400
    assert [own.answer.numbers for own in room.store.revealed()] == [("3", "4")]
    assert room.store.database.value("SELECT count(*) FROM answers") == 2


def test_acknowledged_answers_survive_a_kill_in_mid_flight(study):
    acknowledged = []

    def keep_answering(expert):
        with suppress(OSError, ValueError):
            for number in range(190):
                receipt = f"{expert.token}-{number}"
                if expert.answer(1, number, 1000, receipt=receipt).status == 200:
                    acknowledged.append(receipt)

    with ThreadPoolExecutor(4) as pool, as_a_command(study) as facilitator:
        facilitator.asks("valve_rate")
        projector = facilitator.page["projector"]
        senders = [pool.submit(keep_answering, own) for own in facilitator.invites(*"abcd")]
        while len(acknowledged) < 40 and not all(own.done() for own in senders):
            assert facilitator.page["is_open"]
    with in_a_thread(study) as (again, room):
        assert again.token == facilitator.token
        assert Person(again.url, projector).does("GET", "projector")["is_open"]
        kept = {row[0] for row in room.store.database.rows("SELECT receipt FROM answers")}
    assert 40 <= len(acknowledged) < 760
    assert set(acknowledged) <= kept


def test_fifty_experts_answer_twenty_questions_at_once(write):
    events = {f"e{n}": {"rate": ["1 FIT", "9000 FIT"]} for n in range(20)}
    tree = {"top": "t", "gates": {"t": {"or": list(events)}}, "events": events}
    with in_a_thread(write(str({"fault_trees": {"tree": tree}}))) as (facilitator, room):
        facilitator.asks(*(own["name"] for own in facilitator.page["parameters"]))
        experts = facilitator.invites(*(f"Seat {n}" for n in range(1, 51)))

        def answer_all(seat):
            for question in range(1, 21):
                for _ in range(1 + (question % 5 == 0)):
                    experts[seat - 1].answers(
                        question, seat, 100 + question, receipt=f"{question:8d}".replace(" ", "0")
                    )

        with ThreadPoolExecutor(50) as pool:
            list(pool.map(answer_all, range(1, 51)))
        facilitator.posts("rounds/1/reveal")
        assert room.store.database.value("SELECT count(*) FROM answers") == 1000
        assert {
            (own.expert, own.question, own.answer.numbers) for own in room.store.revealed()
        } == {
            (seat, question, (str(seat), str(100 + question)))
            for seat in range(1, 51)
            for question in range(1, 21)
        }
        assert len(facilitator.outcome["models"][0]["plot"]["rows"]) == 52


def test_a_changed_study_is_said_and_taken_only_on_request(facilitator, experts, study):
    before, text = facilitator.outcome, study.read_text()
    study.write_text(text.replace("valve_rate", "other_rate"))
    assert facilitator.page["study_has_changed"]
    assert b"no longer has 'valve_rate'" in facilitator.send("POST", "facilitator/study").content
    study.write_text(text.replace("target: 2", "target: 1"))
    assert facilitator.outcome == before
    facilitator.posts("study")
    assert not facilitator.page["study_has_changed"]
    assert facilitator.outcome["models"][0]["decision"] == "met"


def test_a_database_that_cannot_be_used_is_refused_and_left_alone(cli, study):
    path = study.with_suffix(".workshop.sqlite")
    with in_a_thread(study) as (facilitator, _):
        assert "running already" in cli("workshop", study, "--port", 0).err
        assert (
            "cannot listen" in cli("workshop", study, "--port", urlsplit(facilitator.url).port).err
        )
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 99")
    before = path.read_bytes(), study.read_bytes()
    assert "version 99" in cli("workshop", study, "--port", 0).err
    assert "not a database" in cli("workshop", study, "--port", 0, "--database", study).err
    assert (path.read_bytes(), study.read_bytes()) == before


@pytest.mark.parametrize(("bound", "is_exposed"), [("127.0.0.1", False), ("0.0.0.0", True)])
def test_the_command_says_what_it_exposes(cli, study, monkeypatch, bound, is_exposed):
    class Listener(suppress):
        def __init__(self, host, port):
            super().__init__()
            self.getsockname = lambda: (host, port)

        def __enter__(self):
            return self

    monkeypatch.setattr(serving, "_listening", Listener)
    monkeypatch.setattr("uvicorn.Server.run", lambda *_: None)
    first = cli("workshop", study, *["--host", bound] * is_exposed)
    assert ("not encrypted" in " ".join(first.err.split())) == is_exposed
    assert re.fullmatch(r"Facilitator's link: http://\S+:8508/facilitator#[\w-]{32}\n", first.out)
    assert cli("workshop", study).out[-33:] == first.out[-33:]
    assert cli("workshop", study, "--new-link").out[-33:] != first.out[-33:]
