"""The endpoints, and their description in OpenAPI."""

import asyncio
import json
import mimetypes
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, FastAPI, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi_offline import FastAPIOffline
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from gpu_aco.cli.serve.forms import FORM, PARTS
from gpu_aco.cli.serve.guard import guard
from gpu_aco.cli.serve.parameters import JobOptions
from gpu_aco.cli.serve.queues import Work, stopping
from gpu_aco.cli.serve.service import Body, Job, Service
from gpu_aco.cli.serve.settings import INPUT, INTERNAL, Failure
from gpu_aco.version import __version__

_ASSETS = Path(__file__).with_name("assets")
_JSON = "application/json"
# The result page stands in a frame of the first page, and its inline script inherits this policy.
_PAGE_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; "
    "connect-src 'self'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS_OF_ERRORS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}}


class Error(BaseModel):
    code: int = Field(description="1: internal or busy. 2: input. 3: roads. 4: too large.")
    error: str


class JobState(BaseModel):
    id: str
    status: Literal["queued", "running", "finished", "cancelled", "failed"]
    stops: int | None = None
    fraction: float = Field(0, description="The share of the search that is done.")
    seconds: float = 0
    length: float | None = Field(None, description="Of the best result so far.")
    revision: int = Field(0, description="Grows with each new result.")
    formats: list[str] = Field([], description="In which the result can be fetched now.")
    stop_reason: str | None = None
    notes: list[str] = []
    failure: Error | None = None


def _body(*choices: tuple[str, dict[str, Any]]) -> dict[str, Any]:
    content = {media_type: {"schema": schema} for media_type, schema in choices}
    return {"requestBody": {"required": True, "content": content}}


_OBJECTS = {"type": "array", "items": {"type": "object"}}
_REQUEST = {
    "type": "object",
    "required": ["vehicles"],
    "properties": dict.fromkeys(("vehicles", "jobs", "shipments"), _OBJECTS)
    | {name: {"type": "object"} for name in ("matrices", "options")},
    "examples": [
        {
            "vehicles": [{"id": 1, "start_index": 0, "end_index": 0}],
            "jobs": [{"id": 1, "location_index": 1}, {"id": 2, "location_index": 2}],
            "matrices": {"car": {"durations": [[0, 60, 90], [60, 0, 40], [90, 40, 0]]}},
        }
    ],
}
_VROOM_REQUEST = _body((_JSON, _REQUEST))
_FILE = {"type": "string", "format": "binary"}
_PARTS = {name: _FILE | {"description": about} for name, about in PARTS.items()}
_FORM = {"type": "object", "required": ["file"], "properties": _PARTS}

public = APIRouter()
guarded = APIRouter(
    dependencies=[Depends(guard)], responses={"4XX": {"model": Error}, "5XX": {"model": Error}}
)


def create_app(service: Service) -> FastAPI:
    app = FastAPIOffline(title="gpu-aco", version=__version__, redoc_url=None)
    app.state.service = service
    app.include_router(public)
    app.include_router(guarded)
    for kind in Failure, HTTPException, RequestValidationError, ClientDisconnect, Exception:
        app.add_exception_handler(kind, _as_reply)
    return app


@public.get("/", include_in_schema=False)
async def page() -> Response:
    script, markup = ((_ASSETS / f"page.{kind}").read_text("utf-8") for kind in ("js", "html"))
    headers = {"Content-Security-Policy": _PAGE_POLICY}
    return Response(markup.replace("{{script}}", script), headers=headers, media_type="text/html")


@public.get("/health", tags=["service"])
async def health(request: Request) -> dict[str, int]:
    """The numbers of unfinished requests and jobs. It needs no token."""
    service = _service(request)
    return {"requests": len(service.requests.unfinished), "jobs": len(service.jobs.unfinished)}


@guarded.post("/optimization", tags=["VROOM"], openapi_extra=_VROOM_REQUEST)
@guarded.post("/vroom/v0", tags=["VROOM"], openapi_extra=_VROOM_REQUEST)
@guarded.post("/", tags=["VROOM"], openapi_extra=_VROOM_REQUEST)
async def answer(request: Request) -> Response:
    """As vroom-express. `options.l` is the time limit in seconds, and `options.g` adds geometry."""
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != _JSON:
        raise Failure(400, INPUT, f"send the request with Content-Type: {_JSON}")
    work = await _service(request).answer(_body_of(request))
    return Response(await _outcome(work, request), media_type=_JSON)


@guarded.post(
    "/jobs",
    tags=["jobs"],
    status_code=202,
    response_model=JobState,
    openapi_extra=_body(("application/octet-stream", _FILE), (FORM, _FORM)),
)
async def submit(request: Request, options: Annotated[JobOptions, Query()]) -> Response:  # type: ignore[valid-type]
    """The body is any file that `gpu-aco solve` reads, or a form with several files."""
    content_type = request.headers.get("content-type", "")
    if "x-www-form-urlencoded" in content_type:  # as curl's --data, which drops line breaks
        advice = f"send the file as application/octet-stream, or as the part `file` of {FORM}"
        raise Failure(415, INPUT, advice)
    asked = BaseModel.model_dump(options, exclude_unset=True)
    job = await _service(request).submit(_body_of(request), content_type, asked)
    return _json(_state_of(job), 202, {"Location": f"/jobs/{job.id}"})


@guarded.get("/jobs/{id}", tags=["jobs"], response_model=JobState)
async def progress(request: Request, id: str) -> Response:
    return _json(_state_of(_service(request).job(id)))


@guarded.get(
    "/jobs/{id}/result",
    tags=["jobs"],
    response_class=Response,
    responses={200: {"content": {"*/*": {}}}},
)
async def result(request: Request, id: str, format: str = "json", wait: bool = False) -> Response:
    """The best result so far, in one of the job's `formats`. With `wait`, the final one."""
    job = (service := _service(request)).job(id)
    if wait and not await _ends_first(job.work, request):
        raise ClientDisconnect
    if isinstance(failure := job.failure, Failure) and not job.work.progress.get("formats"):
        raise Failure(failure.status, failure.code, failure.error)
    content = await _outcome(service.download(job, format), request)
    name = f"route.{'json' if format == 'vroom' else format}"
    headers = {
        "Content-Disposition": f'attachment; filename="{name}"',
        "X-Content-Type-Options": "nosniff",
    }
    media_type = mimetypes.guess_type(name)[0] or "application/octet-stream"
    return Response(content, headers=headers, media_type=media_type)


@guarded.post("/jobs/{id}/cancel", tags=["jobs"], response_model=JobState)
async def cancel(request: Request, id: str) -> Response:
    """End the search, and keep its best result."""
    job = _service(request).job(id)
    job.work.stop()
    await _ends_first(job.work, request)
    return _json(_state_of(job))


@guarded.delete("/jobs/{id}", tags=["jobs"], status_code=204)
async def delete(request: Request, id: str) -> None:
    """End the search, and remove the job with its result."""
    service = _service(request)
    service.delete(service.job(id).id)


def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


def _body_of(request: Request) -> Body:
    _service(request).check_size(int(request.headers.get("content-length", 0)))
    return request.stream()


async def _ends_first(work: Work, request: Request) -> bool:
    """Wait until the work ends, which gives True, or until the client goes away."""

    async def leaving() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass

    gone = asyncio.create_task(leaving())
    await asyncio.wait([work.outcome, gone], return_when=asyncio.FIRST_COMPLETED)
    gone.cancel()
    return work.outcome.done()


async def _outcome(work: Work, request: Request) -> Any:
    """What the work returns. It is stopped if its client goes away."""
    if not await _ends_first(work, request):
        work.stop()
        await asyncio.wait([work.outcome])
    if work.outcome.cancelled():
        raise stopping()
    return work.outcome.result()


def _state_of(job: Job) -> dict[str, Any]:
    state = JobState.model_validate(job.work.progress | {"id": job.id, "status": job.status})
    if isinstance(failure := job.failure, Failure):
        state.failure = Error(code=failure.code, error=failure.error)
    return state.model_dump()


def _json(content: object, status: int = 200, headers: Any = None) -> Response:
    """In ASCII, since a user's text may hold half a surrogate pair, which UTF-8 cannot."""
    return Response(json.dumps(content), status, headers, _JSON)


async def _as_reply(_: Request, error: Exception) -> Response:
    headers = None
    if isinstance(error, RequestValidationError):
        faults = (f"`{fault['loc'][-1]}`: {fault['msg']}" for fault in error.errors())
        error = Failure(400, INPUT, "; ".join(faults))
    elif isinstance(error, HTTPException):
        headers, error = error.headers, Failure(error.status_code, INPUT, error.detail)
    elif isinstance(error, ClientDisconnect):
        error = Failure(400, INPUT, "the client has gone")
    if not isinstance(error, Failure):  # uvicorn logs it
        error = Failure(500, INTERNAL, f"unexpected {type(error).__name__}")
    content = {"code": error.code, "error": error.error}
    return _json(content, error.status, headers or _HEADERS_OF_ERRORS.get(error.status))
