"""A damaged, oversized or newer saved fit is refused, with the place of the fault."""

import copy
import json
from functools import cache, reduce

import pytest

import hazfit
from tests.saved.kinds import saved_fit, through_json

GONE = object()


@cache
def sound():
    """With few draws, so that it is quick to copy."""
    saved = through_json(saved_fit("terms"))
    for draws in (saved["models"][0][name] for name in ("draws", "refits")):
        draws["offsets"] = {name: own[:200] for name, own in draws["offsets"].items()}
        draws["falls"] = draws["falls"] and draws["falls"][:200]
    return saved


def changed(pointer, value):
    saved = copy.deepcopy(sound())
    *path, last = (int(key) if key.isdigit() else key for key in pointer.split("/")[1:])
    parent = reduce(lambda part, key: part[key], path, saved)
    if value is GONE:
        del parent[last]
    else:
        parent[last] = value
    return saved


def places(part, pointer=""):
    if isinstance(part, dict | list):
        for key in part if isinstance(part, dict) else range(min(len(part), 1)):
            yield f"{pointer}/{key}"
            yield from places(part[key], f"{pointer}/{key}")


@pytest.mark.parametrize(
    ("pointer", "value", "words"),
    [
        ("/format", 2, "newer release"),
        ("/format", "1", "damaged"),
        ("/models", [], "damaged"),
        ("/models/0/working", GONE, "missing"),
        ("/models/0/working/shape", float("nan"), "damaged"),
        ("/models/0/weight", 0.5, "add up"),
        ("/models/0/covariance_root", None, "is null"),
        ("/models/0/draws/offsets/shape", [0.1], "damaged"),
        ("/models/0/draws/offsets/shape", [0.1] * 10_001, "larger than"),
        ("/models/0/extra", 1, "does not belong"),
    ],
)
def test_the_refusal_says_what_is_wrong(pointer, value, words):
    with pytest.raises(hazfit.InputError, match=words) as refusal:
        hazfit.predict(saved=changed(pointer, value))
    assert f"/saved{pointer}".startswith(refusal.value.pointer.removesuffix("/working"))


@pytest.mark.parametrize("value", [GONE, None, "x", -1e308, 1e308, [], {}])
def test_any_change_gets_an_answer_or_a_refusal(value):
    asked = {"at": [{"load": 2}], "measures": [], "quantiles": [0.1], "interval_method": "auto"}
    faults = []
    for pointer in places(sound()):
        try:
            answer = hazfit.predict(saved=changed(pointer, value), **asked)
            json.dumps(answer.to_dict(), allow_nan=False)
        except hazfit.InputError:
            pass
        except Exception as error:
            faults.append((pointer, repr(error)))
    assert faults == []


@pytest.mark.parametrize(
    "content", [b"", b"\x80\x04K\x01.", b'{"format": 1, "mod', b"[" * 10**5], ids=len
)
def test_a_file_that_is_not_json(tmp_path, content):
    (tmp_path / "fit.json").write_bytes(content)
    with pytest.raises(hazfit.InputError, match="not JSON"):
        hazfit.load(tmp_path / "fit.json")


def test_an_answer_without_its_saved_form():
    with pytest.raises(hazfit.InputError, match="Fit with `save`"):
        hazfit.predict(saved=hazfit.fit([1, 2, 4], "weibull").to_dict())
