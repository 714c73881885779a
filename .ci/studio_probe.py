"""Fetches the page of a studio on the model of `devs new`, and runs that model through it."""

import json
import re
import sys
from collections.abc import Iterable
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

ORIGIN, QUERY = sys.argv[1].split("/?")
OPENER = build_opener(ProxyHandler({}))


def fetch(path: str, body: object = None) -> Any:
    data = None if body is None else json.dumps(body).encode()
    request = Request(f"{ORIGIN}{path}?{QUERY}", data, {"Content-Type": "application/json"})
    return OPENER.open(request, timeout=600)


def wait_for(events: Iterable[bytes], state: str) -> None:
    for line in events:
        news = json.loads(line[5:]) if line.startswith(b"data:") else {}
        if news.get("state") == state:
            return
        assert news.get("state") not in ("crashed", "failed"), news
    sys.exit(f"the run was never {state}")


files = re.findall(r'(?:src|href)="([^"]+)"', fetch("/").read().decode())
assert any(name.endswith("main.js") for name in files), files
assert all(fetch(name).read() for name in files)

stream = fetch("/internal/events")
fetch("/internal/run/start", {"setup": {}})
wait_for(stream, "paused")
fetch("/internal/run/order", {"do": "run"})
wait_for(stream, "finished")
results = json.load(fetch("/internal/run/order", {"do": "look", "selected": ""}))["results"]
assert results["count"] == 3, results
