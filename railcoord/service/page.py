"""The files of the control room's page. They hold no data: the page asks the service for it."""

from importlib.resources import files

from railcoord.reporting.page import plotting_library, report_asset

CONTENT_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; "
    # Plotly writes its own styles, and saves a chart through an image.
    "style-src 'self' 'unsafe-inline'; img-src data: blob:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)

REPORT_SCRIPTS = (
    *("text", "plotting", "railway", "projection"),
    *("corridor", "diagram_layers", "diagram"),
)
OWN_SCRIPTS = (
    *("connection", "lists", "status", "viewport", "live_diagram"),
    *("fields", "events", "imposing", "room"),
)
"""All share one scope, and only the last one does anything when it loads."""


def page_files() -> dict[str, tuple[str, bytes]]:
    """The media type and the content for each URL path."""
    scripts = [report_asset(f"{name}.js") for name in REPORT_SCRIPTS]
    scripts += [_asset(f"{name}.js") for name in OWN_SCRIPTS]
    texts = {
        "/": ("text/html", _asset("room.html")),
        "/assets/room.css": ("text/css", report_asset("page.css") + _asset("room.css")),
        "/assets/room.js": ("text/javascript", "\n".join(scripts)),
        "/assets/plotly.js": ("text/javascript", plotting_library()),
    }
    return {path: (f"{kind}; charset=utf-8", text.encode()) for path, (kind, text) in texts.items()}


def _asset(name: str) -> str:
    return (files("railcoord.service") / "assets" / name).read_text(encoding="utf-8")
