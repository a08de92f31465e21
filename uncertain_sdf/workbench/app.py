"""The web application: one page, and the routes behind it."""

import io
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, FastAPI, Request, Response
from pydantic import BaseModel, Field

from uncertain_sdf.errors import InputError, TooLargeError
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.loading import read_one
from uncertain_sdf.formats.templates import shipped
from uncertain_sdf.report.contents import Report
from uncertain_sdf.report.output import page, writing
from uncertain_sdf.report.output.workbook import write_workbook
from uncertain_sdf.web import shell
from uncertain_sdf.workbench import views, what_if
from uncertain_sdf.workbench.jobs import Cancelled, Jobs
from uncertain_sdf.workbench.opened import Opened, Saved
from uncertain_sdf.workbench.reading_view import how_it_was_read
from uncertain_sdf.workbench.what_if import Edit

Json = dict[str, Any]

MOST_UPLOAD_BYTES = 64 * 2**20


class Bench:
    """What is open, and the work on it."""

    def __init__(self, opened: Opened | None) -> None:
        self.opened, self.jobs, self.reading = opened, Jobs(), threading.Lock()

    @property
    def file(self) -> Opened:
        """Refuses if there is none."""
        if self.opened is None:
            raise InputError("no file is open")
        return self.opened

    @property
    def saved(self) -> Saved:
        """Refuses if no state of the file could be read."""
        if (saved := self.file.saved) is None:
            raise InputError("the file has faults; see how it was read")
        return saved

    def answer(self, lane: str, step: str, work: Callable[[], Any]) -> Any:
        """Neither a fault in the input nor a change of mind is a failure of the request."""
        try:
            with self.jobs.running(lane, step):
                return work()
        except InputError as error:
            return {
                "problem": "\n".join(str(item.without_folder()) for item in error.problems[:20])
            }
        except (TooLargeError, MemoryError) as error:
            return {"problem": str(error) or "out of memory"}
        except Cancelled:
            return {"cancelled": True}


class Typed(BaseModel):
    """An `Edit`."""

    path: list[str | int] = Field(min_length=2, max_length=100)
    text: str = Field(max_length=2000)
    unit: str = Field("", max_length=40)
    label: str = ""


class Asked(BaseModel):
    """The what-ifs, which the page alone keeps, and the model that is meant."""

    edits: list[Typed] = []
    model: str = ""

    @property
    def made(self) -> list[Edit]:
        """In their order."""
        return [Edit(tuple(item.path), item.text, item.unit, item.label) for item in self.edits]


class Choice(BaseModel):
    """A line of the columns file."""

    name: str = Field(min_length=1, max_length=500)
    meaning: str = Field(min_length=1, max_length=200)


def _bench(request: Request) -> Bench:
    state = request.app.state
    is_owner = shell.is_token(shell.token_of(request), state.token)
    bench: Bench = shell.admitted(request, state.bench if is_owner else None)
    return bench


AtBench = Annotated[Bench, Depends(_bench)]
Content = Annotated[bytes, Depends(shell.body_of)]
routes = APIRouter(prefix="/api", dependencies=[Depends(_bench)])


def _examples() -> dict[str, Path]:
    """By their titles."""
    found = {}
    for folder in sorted(path.parent for path in shipped("case_studies").glob("*/README.md")):
        title = (folder / "README.md").read_text("utf-8").partition("\n")[0].lstrip("# ")
        found[title] = next(iter([*folder.glob("study.yaml"), *folder.glob("*.xlsx")]))
    return found | {
        path.stem.replace("_", " "): path for path in sorted(shipped("models").iterdir())
    }


@routes.get("/state")
def state(bench: AtBench) -> Json:
    found: Json = {"step": bench.jobs.step}
    if opened := bench.opened:
        found |= {
            "name": Path(opened.source.name).name,
            "version": opened.version,
            "saved": opened.saved and opened.saved.version,
            "faults": len(opened.faults),
            "has_changed": opened.has_changed,
            "is_followed": opened.is_followed,
        }
    return found


@routes.post("/reload")
def reload(bench: AtBench) -> Any:
    def work() -> Json:
        with bench.reading:
            if bench.file.has_changed:
                bench.file.reload()
        return {}

    return bench.answer("reload", "reading the file", work)


@routes.post("/cancel")
def cancel(bench: AtBench) -> Json:
    bench.jobs.cancel()
    return {}


@routes.get("/examples")
def examples() -> Json:
    found = _examples().items()
    return {
        "case_studies": [title for title, path in found if path.parent.name != "models"],
        "templates": [title for title, path in found if path.parent.name == "models"],
    }


@routes.post("/example")
def open_example(bench: AtBench, asked: Asked) -> Json:
    if (path := _examples().get(asked.model)) is None:
        raise InputError("there is no such example")
    bench.jobs.cancel()
    bench.opened = Opened(Source.open(path), path, None)
    return {}


@routes.post("/upload")
def upload(bench: AtBench, name: str, content: Content) -> Any:
    def work() -> Json:
        bench.opened = Opened(Source.uploaded(name, content), None, None)
        return {}

    bench.jobs.cancel()
    return bench.answer("reload", "taking the file", work)


@routes.post("/reading")
def reading(bench: AtBench) -> Any:
    def work() -> Json:
        opened = bench.file
        if opened.faults or opened.saved is None:
            return how_it_was_read(opened.source, opened.faults, opened.source.warnings)
        results = opened.saved.verdicts().values()
        noted = [item for result in results for item in (*result.doubts, *result.warnings)]
        return how_it_was_read(opened.source, (), noted)

    return bench.answer("view", "reading the file", work)


@routes.post("/columns")
def choose(bench: AtBench, choice: Choice) -> Any:
    def work() -> Json:
        with bench.reading:
            bench.file.say_what(choice.name, choice.meaning)
        return {}

    return bench.answer("columns", "noting the choice", work)


@routes.post("/plant")
def plant(bench: AtBench, asked: Asked) -> Any:
    return bench.answer("view", "analysing", lambda: views.plant(bench.saved, asked.made))


@routes.post("/changes")
def changes(bench: AtBench) -> Any:
    def work() -> Json:
        old = bench.file.previous
        return views.changes(old.study, bench.saved.study, "the save before") if old else {}

    return bench.answer("changes", "comparing with the save before", work)


@routes.post("/compare")
def compare(bench: AtBench, name: str, content: Content) -> Any:
    def work() -> Json:
        other = Source.uploaded(name, content)
        other.columns_file = bench.saved.source.columns_file
        return views.changes(read_one([other]), bench.saved.study, other.name)

    return bench.answer("compare", "comparing", work)


@routes.post("/knowledge")
def knowledge(bench: AtBench) -> Any:
    step = "looking for what is most worth knowing"
    return bench.answer("more", step, lambda: {"devices": views.missing_knowledge(bench.saved)})


@routes.post("/model")
def model(bench: AtBench, asked: Asked) -> Any:
    return bench.answer(
        "view", "analysing", lambda: views.model_page(bench.saved, asked.model, asked.made)
    )


@routes.post("/controls")
def controls(bench: AtBench, asked: Asked) -> Any:
    def work() -> Json:
        return views.model_controls(bench.saved, asked.model) | views.tree(bench.saved, asked.model)

    return bench.answer("controls", "analysing", work)


@routes.post("/detail")
def detail(bench: AtBench, asked: Asked) -> Any:
    return bench.answer(
        "more", "analysing", lambda: views.model_detail(bench.saved, asked.model, asked.made)
    )


@routes.post("/outdated")
def outdated(bench: AtBench, asked: Asked) -> Any:
    """Which what-ifs the latest save has overtaken."""

    def work() -> Json:
        before = bench.opened and bench.opened.previous
        return {"outdated": what_if.outdated(bench.saved, before, asked.made) if before else []}

    return bench.answer("outdated", "checking the what-ifs", work)


@routes.post("/what-if")
def outcomes(bench: AtBench, asked: Asked) -> Any:
    """Of one model, or with none named of all that are reached."""
    names = [asked.model] if asked.model else None
    lane = "what if" if names else "others"
    return bench.answer(
        lane, "trying", lambda: {"models": views.outcomes(bench.saved, asked.made, names)}
    )


@routes.post("/download/{kind}")
def download(bench: AtBench, kind: Literal["html", "xlsx", "yaml", "csv"], asked: Asked) -> Any:
    """A report is on the saved file. The other two hold the what-ifs."""

    def content(saved: Saved) -> bytes:
        if kind == "yaml":
            return what_if.as_new_study(saved, asked.made).encode()
        if kind == "csv":
            return what_if.as_list_of_changes(saved, asked.made).encode("utf-8-sig")
        options = writing.in_full([*saved.study.models.values()], Path(f"r.{kind}"), None, {})
        report = Report.of([saved.study], writing.as_asked(saved.study.analyze(**options), {}), {})
        if kind == "html":
            return page.render(report).encode(errors="replace")
        write_workbook(report, stream := io.BytesIO())
        return stream.getvalue()

    def work() -> Response:
        return Response(content(bench.saved), media_type="application/octet-stream")

    return bench.answer(f"download {kind}", "writing", work)


def create_app(opened: Opened | None, token: str) -> FastAPI:
    """Only the holder of `token` gets past the page itself."""
    files = shell.files_in(Path(__file__).parent / "static", {"": "workbench.html"})
    files["drawing.css"] = "text/css", page.drawing_styles().encode()
    uploads = dict.fromkeys(["upload", "compare"], MOST_UPLOAD_BYTES)
    app = shell.application([routes], files, (), uploads)
    app.state.bench, app.state.token = Bench(opened), token
    return app
