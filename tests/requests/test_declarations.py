"""An option is declared in one place, and every interface takes it from there."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

import hazfit
from hazfit.api.limits import Limits
from hazfit.api.problems import InvalidFieldsError
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.declared import with_fields
from hazfit.api.validation import validate
from hazfit.cli.flags import arguments_of, with_flags_of
from hazfit.requests import kinds
from hazfit.requests.arguments import ForecastArguments
from hazfit.requests.declaration import Declaration

PACKAGE = Path(hazfit.__file__).parent
NEW_OPTION = '''
    probe: kinds.Positive = 2.5
    """A newly declared option."""'''
COSTS = {"model": "weibull", "planned_cost": 1, "failure_cost": 9}


@pytest.mark.parametrize(
    ("analysis", "file", "declaration", "others"),
    [
        ("fit", "options.py", "FitOptions", {"model": "weibull"}),
        ("compare", "arguments.py", "CompareArguments", {}),
        ("forecast", "arguments.py", "ForecastArguments", {"horizons": [3]}),
        ("replacement", "arguments.py", "ReplacementArguments", COSTS),
    ],
)
def test_one_edit_adds_an_option_everywhere(tmp_path, analysis, file, declaration, others):
    path = shutil.copytree(PACKAGE, tmp_path / "hazfit") / "requests" / file
    heading = rf'class {declaration}\(.*\):(\n    """.*""")?'
    path.write_text(re.sub(heading, lambda found: found[0] + NEW_OPTION, path.read_text()))
    script = Path(__file__).with_name("every_interface.py")
    command = [sys.executable, script, analysis, json.dumps(others)]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    found = json.loads(subprocess.check_output(command, env=environment))

    assert found["reached"] == dict.fromkeys(("json", "form", "python", "command"), 7.5)
    # Swagger UI shows a form's default nowhere but in the description.
    for schema, more in zip(found["schemas"], ("", " Default: `2.5`."), strict=True):
        assert schema["description"] == f"A newly declared option.{more}"
        assert (schema["type"], schema["default"], schema["exclusiveMinimum"]) == ("number", 2.5, 0)
    assert found["default"] == 2.5
    assert re.search(r"--probe.*A newly declared option.*2\.5", found["help"])


@pytest.mark.parametrize(
    ("given", "pointer"),
    [
        ({}, "/horizons"),
        ({"horizons": []}, "/horizons"),
        ({"horizons": [1, -1]}, "/horizons/1"),
        ({"horizons": [1], "age_limit": 0}, "/age_limit"),
        ({"horizons": [1], "age_limit": "9"}, "/age_limit"),
        ({"horizons": [1], "usage_rate": None}, "/usage_rate"),
        ({"horizons": [1], "usage_rate": True}, "/usage_rate"),
        ({"horizons": [1], "most_at_risk": 10_001}, "/most_at_risk"),
        ({"horizons": [1], "criterion": "dic"}, "/criterion"),
        ({"horizons": [1], "age_limt": 9}, "/age_limt"),
    ],
)
def test_a_declaration_checks_its_values(given, pointer):
    with pytest.raises(hazfit.InputError) as refused:
        ForecastArguments.of(given)
    assert refused.value.pointer == pointer


@dataclass(frozen=True, kw_only=True)
class Stage(Declaration):
    model: kinds.OneModel
    """Its model."""
    hours: kinds.Positive = 1
    """Its length."""


@dataclass(frozen=True, kw_only=True)
class Mission(Declaration):
    stages: Mapping[str, Stage]
    """The stages by name."""
    spare: Stage | None = None
    """A stage in reserve."""


@with_fields(Mission)
class MissionRequest(Body):
    """A mission."""


MISSION = {"stages": {"climb": {"model": "weibull", "hours": 2}}, "spare": {"model": "gamma"}}


def test_declarations_nest():
    expected = Mission(
        stages={"climb": Stage(model="weibull", hours=2)}, spare=Stage(model="gamma")
    )
    assert Mission.of(validate(MissionRequest, MISSION, Limits()).arguments) == expected
    assert replace(expected) == expected
    assert MissionRequest.model_json_schema()["$defs"]["Stage"]["required"] == ["model"]

    app, received = typer.Typer(), []

    @app.command()
    @with_flags_of(Mission)
    def command(**flags):
        received.append(Mission.of(arguments_of(Mission, flags)))

    CliRunner().invoke(app, [f"--{name}={json.dumps(value)}" for name, value in MISSION.items()])
    assert received == [expected]


def test_an_error_in_a_nested_declaration_has_its_whole_pointer():
    with pytest.raises(hazfit.InputError) as refused:
        Mission.of({"stages": {"climb": {"model": "weibull", "hours": -1}}})
    assert refused.value.pointer == "/stages/climb/hours"
    with pytest.raises(InvalidFieldsError) as invalid:
        validate(MissionRequest, {"stages": {"climb": {}}}, Limits())
    assert invalid.value.errors[0].pointer == "/stages/climb/model"


USES = """\
import numpy, pathlib, hazfit
hazfit.fit([1.0], "weibull", times=numpy.ones(2), time_column="t", header=2).log_likelihood
hazfit.fit(data=pathlib.Path("a.csv"), model="weibull", group="north")
hazfit.compare([1.0], "all", "bic", terms=[])
hazfit.describe([1.0], 0.9)
hazfit.forecast([1.0], "weibull", horizons=[3], age_limit=9).forecasts
hazfit.replacement([1.0], "weibull", planned_cost=1, failure_cost=9)
hazfit.plot([1.0], "weibull", "forecast", horizons=[3], title="Returns")
hazfit.plot([1.0], "weibull", "cdf")
hazfit.report([1.0], "weibull", unit="hours")
hazfit.read("a.csv", sheet=2)
hazfit.forecast([1.0], horizons=[3], age_limit="9")  # wrong
hazfit.forecast([1.0], "weibull")  # wrong
hazfit.fit([1.0], "weibull", bounds="left")  # wrong
hazfit.fit([1.0], "weibull", age_limit=9)  # wrong
"""


def test_a_type_checker_knows_the_declared_options():
    command = [
        sys.executable,
        "-m",
        "mypy",
        "--config-file=",
        "--follow-imports=silent",
        "-c",
        USES,
    ]
    environment = os.environ | {"MYPYPATH": str(PACKAGE.parent)}
    report = subprocess.run(command, env=environment, capture_output=True, text=True).stdout
    wrong = {n for n, line in enumerate(USES.splitlines(), 1) if line.endswith("# wrong")}
    assert set(map(int, re.findall(r"<string>:(\d+): error", report))) == wrong, report
