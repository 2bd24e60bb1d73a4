"""A user without a browser: Streamlit's websocket protocol, as far as a class needs it."""

import json
import time
import urllib.request
import uuid

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import ClientConnection, connect

PATIENCE = 120
_FINISHED = (ForwardMsg.FINISHED_SUCCESSFULLY, ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY)


def open_socket(url: str) -> ClientConnection:
    address = f"{url.replace('http', 'ws', 1)}/_stcore/stream"
    return connect(address, max_size=None, proxy=None, open_timeout=PATIENCE, ping_interval=None)


def fetch(address: str) -> bytes:
    without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with without_proxy.open(address, timeout=PATIENCE) as response:
        return response.read()


def _ends_a_run(message: ForwardMsg) -> bool:
    return message.HasField("script_finished") and message.script_finished in _FINISHED


class Session:
    """One user. `elements` is the page as it was last drawn."""

    def __init__(self, socket: ClientConnection, query: str = "") -> None:
        self.socket, self.query, self.page = socket, query, ""
        self.id = ""
        self.elements: list[Element] = []
        self.timers: dict[str, float] = {}  # Fragments that a browser would rerun, and how often.
        self.problems: list[str] = []

    def run(self, *changes: WidgetState, fragment: str = "") -> float:
        """Rerun the page, and return the seconds until all of it has arrived."""
        request = BackMsg()
        rerun = request.rerun_script
        rerun.page_name, rerun.query_string, rerun.fragment_id = self.page, self.query, fragment
        rerun.widget_states.widgets.extend(changes)
        if not fragment:
            self.timers = {}
        start = time.perf_counter()
        self.socket.send(request.SerializeToString())
        while not _ends_a_run(self._receive()):
            pass
        return time.perf_counter() - start

    def _receive(self) -> ForwardMsg:
        message = ForwardMsg.FromString(self.socket.recv(PATIENCE, decode=False))
        kind = message.WhichOneof("type")
        if kind == "new_session":
            self.elements = []
            self.id = message.new_session.initialize.session_id
        elif kind == "auto_rerun":
            self.timers[message.auto_rerun.fragment_id] = message.auto_rerun.interval
        elif kind == "page_info_changed":
            self.query = message.page_info_changed.query_string
        elif message.delta.HasField("new_element"):
            element = message.delta.new_element
            self.elements.append(element)
            if element.HasField("exception") or element.alert.format == element.alert.ERROR:
                self.problems.append(element.exception.message + element.alert.body)
        return message

    def go(self, page: str) -> float:
        self.page = page
        return self.run()

    def type_first_entry(self, value: float) -> float:
        """On Specify, type into the matrix's entry for the first two variables."""
        components = (element.bidi_component for element in self.elements)
        editor = next(found for found in components if found.id.endswith("-matrix"))
        shown = json.loads(editor.json)
        request = {"kind": "fill", "rows": [0], "columns": [1], "text": str(value)}
        request |= {"number": shown["confirmed"] + 1, "layout": shown["variables"]["layout"]}
        message = {"session": shown["session"], "client": 1, "selected": [2, 0]}
        state = json.dumps({"message": message | {"requests": [request]}})
        return self.run(WidgetState(id=editor.id, json_value=state))

    def request_download(self, label: str) -> str:
        """Press a download button, and return the path at which the server offers its file."""
        buttons = (element.download_button for element in self.elements)
        button = next(button for button in buttons if button.label == label)
        request = BackMsg()
        operation = request.backend_operation_request
        operation.request_id, operation.session_id = uuid.uuid4().hex, self.id
        operation.deferred_file.file_id = button.deferred_file_id
        self.socket.send(request.SerializeToString())
        while not (message := self._receive()).HasField("backend_operation_response"):
            pass
        response = message.backend_operation_response
        if response.error_msg:
            raise OSError(response.error_msg)
        return response.deferred_file.url

    def press(self, group: str, option: str) -> float:
        """Choose an option of a segmented control."""
        found = next(e.button_group for e in self.elements if e.button_group.label == group)
        state = WidgetState(id=found.id)
        state.string_array_value.data.append(option)
        return self.run(state)

    def watch(self) -> None:
        """Wait for one tick of the page's timers, as an open tab does."""
        time.sleep(min(self.timers.values(), default=0.5))
        if self.timers:
            self.run(fragment=next(iter(self.timers)))

    def settle(self) -> None:
        """Rerun until the page has no work left in the background."""
        while self.timers:
            time.sleep(0.1)
            self.run()

    def shows(self, text: str) -> bool:
        return any(text in element.markdown.body for element in self.elements)
