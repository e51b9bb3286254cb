"""The first question in Debian's Firefox.

Playwright can't drive that build, so this speaks Firefox's own protocol, Marionette.
"""

import json
import math
import shutil
import socket
import subprocess

import pytest

from tests.processes import PATIENCE_SECONDS, wait_until

# It picks a free port, and can reach nothing by name.
PREFERENCES = {"marionette.port": 0, "network.dns.disabled": True, "network.proxy.type": 0}
ENTER = "\ue007"


@pytest.fixture
def firefox(tmp_path):
    """A function that sends a WebDriver command, and returns its value."""
    if not (program := shutil.which("firefox-esr")):
        pytest.skip("This test needs firefox-esr on the PATH.")
    lines = (f'user_pref("{name}", {json.dumps(own)});\n' for name, own in PREFERENCES.items())
    (tmp_path / "user.js").write_text("".join(lines))
    process = subprocess.Popen([program, "--headless", "--marionette", "--profile", tmp_path])
    try:
        port = tmp_path / "MarionetteActivePort"
        wait_until(lambda: port.exists() and port.read_text())
        address = ("127.0.0.1", int(port.read_text()))
        with socket.create_connection(address, PATIENCE_SECONDS) as to, to.makefile("rb") as back:

            def receive():
                return json.loads(
                    back.read(int(b"".join(iter(lambda: back.read(1) or b":", b":"))))
                )

            def send(command, **arguments):
                message = json.dumps([0, 1, f"WebDriver:{command}", arguments])
                to.sendall(f"{len(message)}:{message}".encode())
                *_, error, result = receive()
                assert error is None, error
                return result.get("value")

            receive()  # Its greeting.
            send("NewSession")
            yield send
    finally:
        process.terminate()
        process.wait()


def test_how_long_they_last(firefox, service):
    def type_in(selector, text):
        (element,) = firefox("FindElement", using="css selector", value=selector).values()
        firefox("ElementSendKeys", id=element, text=text)

    def value_of(expression):
        return firefox("ExecuteScript", script=f"return {expression}", args=[])

    firefox("Navigate", url=f"{service.url}/app")
    type_in("#pasted", "Hours\n100\n200\n600")
    type_in("#paste-form button", ENTER)
    wait_until(lambda: value_of("!document.getElementById('analysis').hidden"))
    type_in("#model", "exponential")
    type_in("#times", f"150{ENTER}")
    wait_until(lambda: value_of("document.getElementById('download').checkVisibility()"))
    report = "document.getElementById('frame').contentDocument"
    assert f"{math.exp(-150 / 300):.2%}" in value_of(f"{report}.querySelector('.lives').innerText")
    wait_until(lambda: value_of(f"{report}.querySelector('img').naturalWidth"))
