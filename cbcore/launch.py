"""Find the app's files, and serve them."""

import os
import runpy
import socket
import sys
from contextlib import suppress
from pathlib import Path

_FIRST_PORT = 8501
_PACKAGE = Path(__file__).resolve().parent
# Streamlit reads .streamlit/config.toml beside app.py, so the theme and the safe settings apply in both places.
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app" / "app.py").exists() else _PACKAGE.parent


def _free_port() -> int:
    for port in range(_FIRST_PORT, _FIRST_PORT + 100):
        with socket.socket() as probe:
            if os.name == "posix":
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # so that a restart keeps its port
            with suppress(OSError):
                probe.bind(("127.0.0.1", port))
                return port
    return _FIRST_PORT


def serve(port: int | None) -> None:
    port = port or int(os.environ.get("STREAMLIT_SERVER_PORT", 0)) or _free_port()
    print(
        f"cbcore is at http://{os.environ.get('STREAMLIT_SERVER_ADDRESS', 'localhost')}:{port}. Ctrl+C stops it.",
        flush=True,
    )
    sys.argv = ["streamlit", "run", str(APP_FOLDER / "app.py"), "--server.port", str(port)]
    runpy.run_module("streamlit", run_name="__main__")
