import http.server
import json
import threading
from pathlib import Path

import pytest

from refimpl.banking import statbank


class Handler(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        endpoint = self.path.rpartition("/")[2]
        self.server.requests.append((endpoint, json.loads(self.rfile.read(int(self.headers["Content-Length"])))))
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault:
            fault(self)
        else:
            self.answer(200, self.server.replies[endpoint])

    def answer(self, status, content=b"", length=None):
        self.send_response(status)
        self.send_header("Content-Length", str(length or len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="session")
def loopback():
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield running
        running.shutdown()


@pytest.fixture(autouse=True)
def server(loopback, monkeypatch):
    """Stands in for StatBank in every test here, so that none can reach the real one."""
    loopback.requests, loopback.faults, loopback.replies = [], [], {}
    address = f"http://127.0.0.1:{loopback.server_port}/v1"
    monkeypatch.setenv(statbank.ADDRESS_VARIABLE, address)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(statbank, "ADDRESS", address)
    monkeypatch.setattr(statbank, "PAUSES", (0, 0))
    return loopback


@pytest.fixture
def recipe(tmp_path, monkeypatch):
    """Saves a recipe, and the files that it uses, in the working folder."""
    monkeypatch.chdir(tmp_path)

    def save(text, **tables):
        for name, table in tables.items():
            Path(f"{name}.csv").write_text(table.replace("/", "\n"), encoding="utf-8")
        Path("recipe.toml").write_text(text, encoding="utf-8")
        return "recipe.toml"

    return save
