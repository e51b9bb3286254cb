"""The reader's options give the same answer over HTTP, in Python and on the command line."""

import json
import math

import pytest

import hazfit
from tests.api.calls import answer
from tests.api.test_files import upload
from tests.released.surface import run_command

CHART = "Month,Shipped,Feb,Mar,Apr\nJan,1000,10,20,\nFeb,1000,,10,20\nMar,1000,,,10\n"
TRUTH = {"shape": 1, "scale": 100}


def on_the_command_line(line, content):
    return json.loads(run_command(f"{line} --json", input=content).stdout)


@pytest.mark.parametrize(("limit", "months"), [({}, 1), ({"age_limit": 1.5}, 0.5)])
def test_a_forecast_stops_at_the_end_of_the_warranty(client, limit, months):
    """Only the 990 units of the last shipment are still under warranty, at an age of 1."""
    options = {"model": "weibull", "warranty_limit": 2, **limit}
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
    form = {"horizons": 12, "parameters": json.dumps(TRUTH), **options}
    table = hazfit.read(CHART.encode(), warranty_limit=2)
    results = [
        answer(upload(client, "forecast", CHART, **form)),
        hazfit.forecast(table, "weibull", horizons=[12], parameters=TRUTH, **limit).to_dict(),
        on_the_command_line(
            f"forecast - --horizons 12 --parameters shape=1,scale=100 {flags}", CHART
        ),
    ]
    expected = -990 * math.expm1(-months / 100)
    assert [r["forecasts"][0]["expected"] for r in results] == pytest.approx([expected] * 3)


def test_units_on_test(client):
    text = "Hours\n10\n30\n"
    fits = [
        answer(upload(client, "fit", text, model="exponential", units_on_test="5")),
        hazfit.fit(hazfit.read(text.encode(), units_on_test=5), "exponential").to_dict(),
        on_the_command_line("fit - --model exponential --units-on-test 5", text),
    ]
    log_likelihood = 2 * math.log(2 / (10 + 4 * 30)) - 2
    assert [fit["log_likelihood"] for fit in fits] == pytest.approx([log_likelihood] * 3)


def test_samples_in_columns(client):
    text = "Old,New\n10,50\n30,70\n"
    results = [
        answer(upload(client, "fit", text, model="exponential", layout="samples")),
        hazfit.read(text.encode(), layout="samples").to_dict(),
        on_the_command_line("fit - --model exponential --layout samples", text),
    ]
    assert [[group["name"] for group in r["groups"]] for r in results] == [["Old", "New"]] * 3
