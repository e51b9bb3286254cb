import subprocess
import sys

import httpx
from scipy import stats

from examples.pipeline_client import FLEET, fit_fleet
from tests.processes import ROOT


def test_the_example_prints_each_result(service):
    command = [sys.executable, ROOT / "examples/pipeline_client.py", service.url]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    pumps = stats.CensoredData(FLEET["pumps"]["failures"], right=FLEET["pumps"]["right_censored"])
    b10 = stats.weibull_min.ppf(0.1, *stats.weibull_min.fit(pumps, floc=0))
    assert f"pumps: B10 {b10:.0f} h" in printed
    assert "valves: /datasets/2/data/failures/1: A time is negative" in printed


def test_it_retries_with_only_what_is_missing(monkeypatch):
    monkeypatch.setattr("time.sleep", lambda _: None)
    answers = [
        httpx.Response(503, headers={"Retry-After": "1"}),
        httpx.Response(200, text='{"id": "fans"}\n{"complete": false}\n'),
        httpx.Response(200, text='{"id": "valves"}\n{"id": "pumps"}\n{"complete": true}\n'),
    ]
    sent = []

    def flaky_service(request):
        sent.append(request.content)
        return answers[len(sent) - 1]

    client = httpx.Client(base_url="http://127.0.0.1", transport=httpx.MockTransport(flaky_service))
    assert [result["id"] for result in fit_fleet(client, FLEET)] == ["fans", "valves", "pumps"]
    assert [b"fans" in body for body in sent] == [True, True, False]
