"""The API's reference, drawn from its OpenAPI document, with nothing from the internet."""

import json
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader
from markupsafe import Markup

from chamber.service.address import API

router = APIRouter(include_in_schema=False)


@router.get(f"{API}/docs")
def reference(request: Request) -> HTMLResponse:
    templates = Environment(loader=PackageLoader(__package__, "."), autoescape=True)
    templates.filters["kind"] = _kind
    page = templates.get_template("reference.html")
    return HTMLResponse(page.render(api=request.app.openapi()))


def _kind(schema: dict[str, Any]) -> Markup:
    """A JSON schema in a few words, with links to the named ones."""
    if "$ref" in schema:
        return Markup('<a href="#{0}">{0}</a>').format(schema["$ref"].rpartition("/")[2])
    if "anyOf" in schema:
        return Markup(" or ").join(map(_kind, schema["anyOf"]))
    if "enum" in schema or "const" in schema:
        return Markup(" or ").join(map(json.dumps, schema.get("enum") or [schema["const"]]))
    if "items" in schema:
        return Markup("list of {}").format(_kind(schema["items"]))
    if isinstance(values := schema.get("additionalProperties"), dict):
        return Markup("object of {}").format(_kind(values))
    return Markup.escape(schema.get("format") or schema.get("type", "anything"))
