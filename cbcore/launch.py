"""Find the app's files, and serve them."""

import runpy
import sys
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# Streamlit reads .streamlit/config.toml beside app.py, so the theme and the safe settings apply in both places.
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app" / "app.py").exists() else _PACKAGE.parent


def serve(port: int | None) -> None:
    sys.argv = ["streamlit", "run", str(APP_FOLDER / "app.py"), *(["--server.port", str(port)] if port else [])]
    runpy.run_module("streamlit", run_name="__main__")
