"""Which names reach the server. Every connection goes to our own server on 127.0.0.1."""

import socket

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from norta_core.cli.launcher import host_names


def connect_as(server, name):
    own_server = socket.create_connection(("127.0.0.1", server.port))
    with connect(f"ws://{name}:{server.port}/_stcore/stream", sock=own_server, proxy=None):
        pass


def test_on_loopback_a_foreign_name_is_refused(server):
    connect_as(server, "localhost")
    with pytest.raises(InvalidStatus):
        connect_as(server, "rebound.invalid")


def test_a_class_may_use_any_name_unless_some_are_given():
    assert host_names("0.0.0.0", []) == ["*"]
    for host in ("0.0.0.0", "127.0.0.1"):
        names = host_names(host, ["lab.invalid"])
        assert "lab.invalid" in names and "*" not in names
