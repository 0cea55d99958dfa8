"""The web application: the API, its documentation and the page, behind the access rules."""

from fastapi import APIRouter, FastAPI, Request, Security
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer
from starlette.exceptions import HTTPException

from chamber.errors import ChamberError, InputError
from chamber.scan.settings.toml_file import describe
from chamber.service.access import Access
from chamber.service.address import API
from chamber.service.daemon import Daemon
from chamber.service.page import routes as page
from chamber.service.problem import Problem
from chamber.service.routes import bench, calibrations, reference, results, runs, schedules
from chamber.version import VERSION

_QUERY_FAULTS = {
    "extra_forbidden": f"there is no such option. {API}/docs lists them",
    "missing": "a value is missing",
}


def create_app(daemon: Daemon, token: str, instance: str, hosts: list[str]) -> Access:
    app = FastAPI(
        title="Chamber",
        version=VERSION,
        openapi_url=f"{API}/openapi.json",
        docs_url=None,  # FastAPI's own pages load from the internet.
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        exception_handlers={
            ChamberError: _explain_error,
            RequestValidationError: _explain_bad_request,
            HTTPException: _explain_refusal,
            Exception: _explain_surprise,
        },
    )
    app.state.daemon, app.state.instance = daemon, instance
    api = APIRouter(
        prefix=API,
        # This only documents the token. Access checks it, for every path.
        dependencies=[Security(HTTPBearer(auto_error=False))],
        responses={"default": {"model": Problem, "description": "Refused or failed"}},
    )
    for module in (bench, runs, results, schedules, calibrations):
        api.include_router(module.router)
    app.include_router(api)
    app.include_router(reference.router)
    app.include_router(page.router)
    return Access(app, token, hosts)


async def _explain_error(_request: Request, error: ChamberError) -> JSONResponse:
    problem = Problem.for_error(error)
    return JSONResponse(problem.model_dump(), problem.http_status())


async def _explain_bad_request(request: Request, error: RequestValidationError) -> JSONResponse:
    """In the words that the same mistake gets in a file."""
    places = [fault["loc"][:1] for fault in error.errors()]
    faults = [{**f, "loc": f["loc"][1:]} for f in error.errors() if f["loc"][:1] == places[0]]
    if places[0] != ("body",):
        fault = faults[0]
        why = _QUERY_FAULTS.get(fault["type"], fault["msg"].removeprefix("Value error, "))
        message = f"{fault['loc'][0] if fault['loc'] else 'The query'}: {why}."
    elif isinstance(error.body, dict):
        model = request.scope["route"].body_field.field_info.annotation
        message = describe(faults, error.body, model)
    else:
        message = "The body must be a JSON object, sent with Content-Type: application/json."
    return await _explain_error(request, InputError(message))


async def _explain_refusal(_request: Request, error: HTTPException) -> JSONResponse:
    problem = Problem.for_status(error.status_code, error.detail)
    return JSONResponse(problem.model_dump(), error.status_code, error.headers)


async def _explain_surprise(_request: Request, error: Exception) -> JSONResponse:
    message = f"The daemon met an unexpected {type(error).__name__}. See chamber.log."
    return JSONResponse(Problem(code="failed", message=message).model_dump(), 500)
