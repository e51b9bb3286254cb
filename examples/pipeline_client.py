"""Fit a fleet through /v1/batch as an unattended pipeline should: streamed, with retries.

Start the service, then: python examples/pipeline_client.py http://127.0.0.1:8000
"""

import json
import os
import sys
import time
from collections.abc import Iterator

import httpx

ATTEMPTS = 5

# Made-up hours. The last data set has a mistake, which costs only its own result.
FLEET = {
    "pumps": {"failures": [412, 760, 905, 1130, 1310, 1620], "right_censored": [900, 2500]},
    "fans": {"failures": [2100, 3400, 3900, 5200, 6100], "right_censored": [7000, 7000]},
    "valves": {"failures": [350, -20, 980]},
}


def fit_fleet(client: httpx.Client, fleet: dict[str, dict], **options: object) -> Iterator[dict]:
    """Each data set's result as it is ready. After a fault, only what is missing is sent again."""
    waiting = dict(fleet)
    for attempt in range(ATTEMPTS):
        pause = 2**attempt
        request = {"datasets": [{"id": k, "data": v} for k, v in waiting.items()], **options}
        try:
            with client.stream("POST", "/v1/batch", json=request) as response:
                if response.status_code == 503:
                    pause = int(response.headers.get("Retry-After", pause))
                elif response.is_error:
                    raise RuntimeError(response.read().decode())
                else:
                    for line in map(json.loads, response.iter_lines()):
                        if "id" in line:
                            del waiting[line["id"]]
                            yield line
        except httpx.TransportError as error:
            print(f"Trying again after: {error}", file=sys.stderr)
        if not waiting:
            return
        time.sleep(pause)
    raise RuntimeError(f"{len(waiting)} data sets have no result after {ATTEMPTS} attempts.")


def main(url: str) -> None:
    headers = {"Accept": "application/x-ndjson", "X-API-Key": os.getenv("HAZFIT_API_KEY", "")}
    with httpx.Client(base_url=url, headers=headers, timeout=310) as client:
        for result in fit_fleet(client, FLEET, model="weibull", quantiles=[0.1]):
            if "error" in result:
                print(f"{result['id']}: {result['error']['detail']}")
            elif result["fit"]["status"] != "converged":
                print(f"{result['id']}: no regular fit ({result['fit']['status']})")
            else:
                b10 = result["fit"]["quantiles"][0]
                bounds = f"{b10['lower']:.0f} to {b10['upper']:.0f}"
                print(f"{result['id']}: B10 {b10['estimate']:.0f} h ({bounds})")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000")
