"""The one page. Its style and script stand in it, and the content policy allows just those, by their digests."""

import json
from base64 import b64encode
from hashlib import sha256
from importlib.resources import files

from duewise.app.guard import MAX_UPLOAD, NO_SOURCES
from duewise.writing.report.page import assets

SCRIPTS = ("parts", "words", "files", "home", "plant", "queries", "table", "calendar", "changes", "job", "plan", "main")


def page() -> tuple[str, str]:
    """Return the page and its content policy."""

    def text(name: str) -> str:
        return files(__name__).joinpath(name).read_text("utf-8")

    def digest(source: str) -> str:
        return f"'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'"

    report = assets()
    style = report["style"] + text("app.css")
    script = report["script"] + f"const MAX_UPLOAD = {json.dumps(MAX_UPLOAD)};\n"
    script += "".join(text(f"{name}.js") for name in SCRIPTS)
    html = text("app.html").replace("/* style */", style).replace("/* script */", script)
    return (
        html,
        f"{NO_SOURCES}; script-src {digest(script)}; style-src {digest(style)}; connect-src 'self'; img-src data:",
    )
