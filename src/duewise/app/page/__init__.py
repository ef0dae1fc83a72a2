"""The one page. Its style and modules stand in it, and the content policy allows just those."""

import secrets
from base64 import b64encode
from functools import cache
from hashlib import sha256
from importlib.resources import files

from duewise.app.guard import MAX_UPLOAD, NO_SOURCES
from duewise.writing.report import page as report
from duewise.writing.report.modules import import_map


def page() -> tuple[str, str]:
    """Return the page and its content policy, for one answer: a nonce must not be used twice."""
    html, style_digest = _filled_in()
    nonce = secrets.token_hex()
    sources = f"script-src 'nonce-{nonce}'; style-src 'sha256-{style_digest}'; connect-src 'self'; img-src data:"
    return html.replace("/* nonce */", nonce), f"{NO_SOURCES}; {sources}"


@cache
def _filled_in() -> tuple[str, str]:
    style = report.style() + _text("app.css")
    html = _text("app.html").replace("/* style */", style).replace("/* max upload */", str(MAX_UPLOAD))
    html = html.replace("/* modules */", import_map(report.SCRIPTS, "app/page"))
    return html, b64encode(sha256(style.encode()).digest()).decode()


def _text(name: str) -> str:
    return files(__name__).joinpath(name).read_text("utf-8")
