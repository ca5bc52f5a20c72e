"""Where each web framework shows the route that it has chosen; routes.c reads it."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

    from .native_agent import NativeAgent


def _flask(agent: NativeAgent, wrappers: Any) -> None:
    agent.watch("flask_routes", wrappers.Request, "url_rule")


def _django(agent: NativeAgent, request: Any) -> None:
    agent.watch("django_routes", request.HttpRequest, "resolver_match")


def _aiohttp(agent: NativeAgent, web_request: Any) -> None:
    agent.watch("aiohttp_routes", web_request.Request, "_match_info")


def _starlette(agent: NativeAgent, routing: Any) -> None:
    agent.watch("starlette_routes", routing.Route, "app", reads=True)


#: By module.
ROUTE_INSTALLERS: dict[str, Callable[[NativeAgent, Any], None]] = {
    "flask.wrappers": _flask,
    "django.http.request": _django,
    "aiohttp.web_request": _aiohttp,
    "starlette.routing": _starlette,
}
