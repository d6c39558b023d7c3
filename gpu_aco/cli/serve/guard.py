"""Who may use the service: a client with its token, and no web page but its own."""

import re
import secrets
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import APIKeyHeader

from gpu_aco.cli.serve.settings import INPUT, Failure, Settings, is_loopback

_AUTHORIZATION = APIKeyHeader(
    name="Authorization",
    scheme_name="token",
    description="The service's token if it has one, with or without `Bearer`.",
    auto_error=False,
)
# A host that no stranger's name server can point at this machine: an address, or localhost.
_FIXED_HOST = re.compile(r"(localhost|\d+\.\d+\.\d+\.\d+|\[[\da-f:.]+\])(:\d+)?")


async def guard(request: Request, given: Annotated[str | None, Depends(_AUTHORIZATION)]) -> None:
    settings: Settings = request.app.state.service.settings
    host, origin = request.headers.get("host", "").lower(), request.headers.get("origin")
    if origin is not None and origin.partition("://")[2] != host:
        raise Failure(403, INPUT, "a web page from another origin cannot use this service")
    if settings.token:
        given = re.sub(r"(?i)^bearer +", "", given or "")
        if not secrets.compare_digest(given.encode(), settings.token.encode()):
            raise Failure(401, INPUT, "send the service's token in the header Authorization")
    # By DNS rebinding, a stranger's page could have the same origin as this service. Programs
    # send no Origin, so they may call it by a name where it serves other machines.
    elif not _FIXED_HOST.fullmatch(host) and (origin or is_loopback(settings.host)):
        raise Failure(403, INPUT, "call the service by its IP address, or give it a token")
