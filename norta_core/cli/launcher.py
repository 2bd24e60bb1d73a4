"""Starting the dashboard, from a checkout or from an installed wheel."""

import runpy
import socket
import sys
from pathlib import Path

from norta_core.errors import NortaError


def _server_script() -> Path:
    beside, script = Path(__file__).resolve().parents[2], "pages/components/shell/server.py"
    installed = beside / "norta_dashboard" / script
    return installed if installed.is_file() else beside / script


def serve(host: str, port: int | None, *, open_browser: bool) -> None:
    """Hand this process to the dashboard until it is stopped."""
    _check_address(host, port)
    options: dict[str, object] = {
        "server.address": host,
        "browser.serverAddress": "localhost" if host in ("0.0.0.0", "::") else host,
    }
    if port is not None:
        options["server.port"] = port
    if not open_browser:
        options["server.headless"] = "true"
    sys.argv[1:] = [f"--{name}={value}" for name, value in options.items()]
    runpy.run_path(str(_server_script()), run_name="__main__")


def _check_address(host: str, port: int | None) -> None:
    if port is not None and not 1 <= port <= 65535:
        raise NortaError(f"The port must be between 1 and 65535, not {port}.")
    if not host:
        raise NortaError("The host is empty; 127.0.0.1 serves this machine alone.")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port or 0), family=family).close()
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).split(" (while")[0]
        raise NortaError(f"Cannot listen on {host}{f':{port}' if port else ''}: {cause}.") from None
