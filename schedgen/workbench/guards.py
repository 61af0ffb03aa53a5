"""Only the workbench's own page may use it, though any site that the planner visits can send requests to its port."""

from flask import Response, abort, request

from schedgen.formats.cells.limits import MEGABYTE

ADDRESS = "127.0.0.1"
OWN_NAMES = (ADDRESS, "localhost")
OWN_HEADER = "X-Schedgen"
"""No form can send it, and another site's script may not without a consent that is never given."""
MOST_UPLOADED = 50 * MEGABYTE
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def refuse_strangers() -> None:
    """Refuse another host's name, which its owner could point at this machine, and whatever another site has sent."""
    host = request.headers.get("Host", "")
    name, _, port = host.partition(":")
    if name not in OWN_NAMES or (port and not port.isdecimal()):
        abort(403, f"The workbench answers only as {' or '.join(OWN_NAMES)}.")
    is_own_origin = request.headers.get("Origin", f"http://{host}") == f"http://{host}"
    is_own_site = request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
    may_change = request.method in ("GET", "HEAD") or OWN_HEADER in request.headers
    if not (is_own_origin and is_own_site and may_change):
        abort(403, "The workbench takes no requests from other sites. Type its address into the browser.")


def with_headers(response: Response) -> Response:
    """The page runs only its own scripts, and no other site may frame it or load its files."""
    response.headers.update(HEADERS)
    return response
