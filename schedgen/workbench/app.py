"""The web application. Each route reads a request, calls a desk, and answers with what the page shows."""

import io
import threading
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import IO, Any, cast, get_args

from flask import Blueprint, Flask, Request, Response, abort, current_app, g, jsonify, redirect, request, send_file
from flask import send_from_directory as send_from
from flask.typing import ResponseReturnValue
from pydantic import TypeAdapter, ValidationError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from schedgen.domain.errors import InputError
from schedgen.formats.cells.limits import MEGABYTE
from schedgen.jobs.compare import compare
from schedgen.jobs.result import Comparison
from schedgen.views import report
from schedgen.workbench.desk import Desk
from schedgen.workbench.differences import difference_view
from schedgen.workbench.downloads import ExportForm, exported, zipped
from schedgen.workbench.draft import WeekDraft
from schedgen.workbench.edits import Edit
from schedgen.workbench.guards import MOST_UPLOADED, refuse_strangers, with_headers
from schedgen.workbench.openings import openings
from schedgen.workbench.proposals import Wish
from schedgen.workbench.screen import instance_view, spill_view
from schedgen.workbench.workspace import Workspace, open_dropped_schedule

PAGE, CHART = Path(__file__).parent / "page", Path(report.__file__).parent / "chart"
REVISION = "X-Revision"
"""The header in which a page says which plan it is looking at."""
CURRENT = "Your plan"

start = Blueprint("start", __name__)
work = Blueprint("work", __name__, url_prefix="/work/<key>")
_one_at_a_time = threading.Lock()


class _RequestInMemory(Request):
    """An upload is not spooled to the system's folder for temporary files."""

    def _get_file_stream(self, *_: Any, **__: Any) -> IO[bytes]:
        return io.BytesIO()


@dataclass(frozen=True)
class _Named:
    name: str


def create_app(workspace: Workspace) -> Flask:
    """The workbench on that workspace."""
    app = Flask(__name__, static_folder=PAGE, static_url_path="/page")
    app.request_class = _RequestInMemory
    app.config.update(MAX_CONTENT_LENGTH=MOST_UPLOADED, WORKSPACE=workspace)
    app.before_request(refuse_strangers)
    app.before_request(_take_turn)
    app.teardown_request(_end_turn)
    app.after_request(with_headers)
    app.register_error_handler(InputError, lambda error: (jsonify(problems=error.problems), 422))
    app.register_error_handler(HTTPException, _refusal)
    app.register_blueprint(start)
    app.register_blueprint(work)
    return app


@start.get("/")
def _home() -> ResponseReturnValue:
    given = _workspace().given
    return redirect(f"/work/{given}/") if given else _start_page()


@start.get("/start")
def _start_page() -> Response:
    return send_from(PAGE, "start.html")


@start.get("/chart/<name>")
def _chart_file(name: str) -> Response:
    return send_from(CHART, name)


@start.get("/earlier")
def _earlier() -> Response:
    workspace = _workspace()
    keys = [workspace.given, *workspace.earlier()] if workspace.given else workspace.earlier()
    return jsonify(keys=keys, folder=str(workspace.folder), most_uploaded=MOST_UPLOADED)


@start.post("/example")
def _example() -> Response:
    return jsonify(key=_workspace().add_example())


@start.post("/dropped")
def _dropped() -> Response:
    return jsonify(key=_workspace().add_dropped(_uploads()))


@work.url_value_preprocessor
def _take_key(_endpoint: str | None, values: dict[str, Any] | None) -> None:
    g.key = (values or {}).pop("key")


@work.get("/")
def _work_page() -> Response:
    return send_from(PAGE, "work.html")


@work.get("/instance")
def _instance() -> Response:
    desk = _desk()
    view = instance_view(desk.instance, desk.assessed.week.schedule)
    about = {"name": desk.name, "versions_folder": str(desk.versions.folder), "most_uploaded": MOST_UPLOADED}
    return jsonify(view | about)


@work.get("/plan")
def _plan() -> Response:
    return jsonify(_desk().view())


@work.post("/edit")
def _edit() -> Response:
    _desk_as_seen().edit(_body(Edit))
    return _plan()


@work.post("/undo")
def _undo() -> Response:
    _desk_as_seen().undo()
    return _plan()


@work.post("/redo")
def _redo() -> Response:
    _desk_as_seen().redo()
    return _plan()


@work.post("/schedule")
def _schedule() -> Response:
    open_dropped_schedule(_desk_as_seen(), _uploads())
    return _plan()


@work.get("/spill")
def _spill() -> Response:
    return jsonify(spill_view(_desk().assessed))


@work.get("/openings/<int:market>")
def _openings(market: int) -> Response:
    desk = _desk()
    if not 1 <= market <= len(desk.instance.markets):
        abort(404, "There is no such market.")
    found = openings(desk.instance, desk.assessed.draft.schedule(desk.instance), desk.instance.markets[market - 1])
    return jsonify([asdict(own.add) | {"broken": own.broken, "at_night": own.at_night} for own in found])


@work.get("/search")
def _search() -> Response:
    return jsonify(_desk().search_view())


@work.post("/search")
def _start_search() -> Response:
    _desk_as_seen().start(_body(Wish))
    return _search()


@work.post("/stop")
def _stop() -> Response:
    _desk().stop()
    return _search()


@work.post("/accept")
def _accept() -> Response:
    _desk_as_seen().accept()
    return _plan()


@work.post("/reject")
def _reject() -> Response:
    _desk().reject()
    return _search()


@work.get("/repair.zip")
def _repair_files() -> Response:
    return _attachment("repair.zip", _desk().proposal().files or abort(404, "The proposal is no repair."))


@work.get("/versions")
def _versions() -> Response:
    return jsonify(versions=[version._asdict() for version in _desk().versions.listed()])


@work.post("/versions")
def _save_version() -> Response:
    desk = _desk_as_seen()
    desk.versions.save(_body(_Named).name, desk.instance, desk.assessed)
    return _versions()


@work.post("/open")
def _open_version() -> Response:
    desk, name = _desk_as_seen(), _body(_Named).name
    desk.open(desk.versions.path(name), name)
    return _plan()


@work.get("/comparison")
def _comparison() -> Response:
    return jsonify(difference_view(*_compared()))


@work.get("/comparison.zip")
def _comparison_files() -> Response:
    return _attachment("comparison.zip", zipped(_compared()[0], _desk().folder))


@work.get("/export/<form>")
def _export(form: str) -> Response:
    if form not in get_args(ExportForm):
        abort(404, "There is no such format.")
    desk, name = _desk(), request.args.get("version") or None
    data = exported(desk.instance, desk.version(name), cast(ExportForm, form), desk.folder)
    return _attachment(f"{desk.versions.path(name).name if name else 'plan'}.{form}", data)


def _compared() -> tuple[Comparison, WeekDraft]:
    """Two versions, and the draft of the second. A blank name stands for the plan as it stands."""
    desk, names = _desk(), [request.args.get(side) or None for side in ("first", "second")]
    if names[0] == names[1]:
        raise InputError("Choose two different versions.")
    sides = [desk.version(name) for name in names]
    labels = [name or CURRENT for name in names]
    if labels[0] == labels[1]:
        labels[names.index(None)] += ", not saved"
    schedules = {label: side.draft.schedule(desk.instance) for label, side in zip(labels, sides, strict=True)}
    return compare(desk.instance, schedules), sides[1].draft


def _workspace() -> Workspace:
    return cast(Workspace, current_app.config["WORKSPACE"])


def _desk() -> Desk:
    return _workspace().desk(g.key) or abort(404, "This work is not open. Start the workbench with its instance.")


def _desk_as_seen() -> Desk:
    """For a change, which must be meant for the plan as it stands."""
    desk = _desk()
    if request.headers.get(REVISION) != desk.revision:
        abort(409, "The plan has changed in another window, or the workbench was started again. Here is the latest.")
    return desk


def _body(kind: Any) -> Any:
    try:
        return _adapter(kind).validate_json(request.get_data())
    except ValidationError as error:
        faults = ((".".join(map(str, own["loc"][-1:])) or "request", own["msg"]) for own in error.errors())
        raise InputError(*(f"{place.replace('_', ' ')}: {text}" for place, text in faults)) from error


_adapter = cache(TypeAdapter)


def _uploads() -> dict[str, bytes]:
    files = {file.filename or "": file.read() for file in request.files.getlist("files")}
    if not files:
        raise InputError("No file came with the request.")
    return files


def _attachment(name: str, data: bytes) -> Response:
    return send_file(io.BytesIO(data), "application/octet-stream", as_attachment=True, download_name=name)


def _refusal(error: HTTPException) -> ResponseReturnValue:
    text = error.description
    if isinstance(error, RequestEntityTooLarge):
        text = f"That is over {MOST_UPLOADED // MEGABYTE} MB, the most that can be dropped here."
    elif error.code == 500:
        text = "That failed, which is a bug; the terminal has the details. The plan is as it was last saved."
    return jsonify(problems=[text]), error.code or 500


def _take_turn() -> None:
    g.has_turn = _one_at_a_time.acquire()


def _end_turn(_error: BaseException | None) -> None:
    if g.pop("has_turn", False):
        _one_at_a_time.release()
