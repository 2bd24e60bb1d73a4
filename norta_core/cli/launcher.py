"""Starting the dashboard, from a checkout or from an installed wheel."""

import ipaddress
import runpy
import socket
import sys
from collections.abc import Sequence
from pathlib import Path

from norta_core.errors import NortaError

_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")


def _server_script() -> Path:
    beside, script = Path(__file__).resolve().parents[2], "pages/components/shell/server.py"
    installed = beside / "norta_dashboard" / script
    return installed if installed.is_file() else beside / script


def serve(
    host: str, port: int | None, *, open_browser: bool, allowed_hosts: Sequence[str] = ()
) -> None:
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
    flags = [f"--{name}={value}" for name, value in options.items()]
    flags += [f"--server.allowedHosts={name}" for name in host_names(host, allowed_hosts)]
    flags += [f"--server.corsAllowedOrigins=http://{name}" for name in allowed_hosts]
    sys.argv[1:] = flags
    runpy.run_path(str(_server_script()), run_name="__main__")


def host_names(host: str, allowed_hosts: Sequence[str]) -> list[str]:
    """The names by which a browser may reach a server that listens on `host`.

    On loopback, a foreign name means that another site has pointed its own name at this machine.
    On a network, we cannot know the machine's names unless the user gives them.
    """
    if not allowed_hosts and not _is_loopback(host):
        return ["*"]
    return list(dict.fromkeys([*_LOOPBACK_NAMES, host, *allowed_hosts]))


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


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
