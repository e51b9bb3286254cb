"""Clients that others wrote: a generated one on every route, and the recipes of the docs."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from scipy import stats

from tests.processes import ROOT

GENERATOR = ROOT / "build/generator/bin"
NODE_MODULES = ROOT / "build/typescript/node_modules"
PAGE = (ROOT / "docs/guides/clients.md").read_text()


def run(command, folder):
    variables = os.environ | {"PATH": f"{GENERATOR}:{os.environ['PATH']}", "no_proxy": "127.0.0.1"}
    done = subprocess.run(
        command, shell=True, cwd=folder, env=variables, capture_output=True, text=True
    )
    assert done.returncode == 0, f"{command}\n{done.stdout[-3000:]}{done.stderr[-3000:]}"
    return done.stdout


def follow_recipe(language, service, folder):
    """Saves the recipe's program, and runs its commands but those that install."""
    section = PAGE.split(f"\n## {language}\n")[1].replace("http://127.0.0.1:8000", service.url)
    commands, program = re.findall(r"```\w+\n(.*?)```", section, re.DOTALL)[:2]
    (folder / program.split()[1]).write_text(program)
    return [run(line, folder) for line in commands.splitlines() if " install " not in line][-1]


def assert_gives_b10(printed):
    data = stats.CensoredData([412.5, 760, 905, 1130, 1310], right=[900, 1500])
    b10 = stats.weibull_min(*stats.weibull_min.fit(data, floc=0)).ppf(0.1)
    assert f"{b10:.1f}" in PAGE
    assert "converged" in printed
    numbers = [float(number) for number in re.findall(r"\d+\.\d+", printed)]
    assert pytest.approx(b10, abs=0.06) in numbers


@pytest.mark.skipif(not GENERATOR.exists(), reason="`make test` installs the generator.")
def test_a_generated_python_client_calls_every_route(service, tmp_path):
    assert_gives_b10(follow_recipe("Python", service, tmp_path))
    shutil.copy(Path(__file__).with_name("call_every_route.py"), tmp_path)
    command = f"python call_every_route.py {service.url} {ROOT / 'examples'}"
    kinds = json.loads(run(command, tmp_path))
    assert "NoneType" not in kinds.values()
    expected = {"fit": "Fit", "batch": "Batch", "fit_file": "FileFit", "plot": "File"}
    assert expected.items() <= kinds.items()


@pytest.mark.skipif(not NODE_MODULES.exists(), reason="`make recipes` installs the packages.")
def test_the_typescript_recipe_runs_and_its_types_hold(service, tmp_path):
    (tmp_path / "node_modules").symlink_to(NODE_MODULES)
    assert_gives_b10(follow_recipe("TypeScript", service, tmp_path))
    run("npx tsc --noEmit --strict --skipLibCheck --module nodenext fit.mts", tmp_path)


@pytest.mark.skipif(not shutil.which("javac"), reason="It needs a JDK.")
def test_the_java_recipe(service, tmp_path):
    assert_gives_b10(follow_recipe("Java", service, tmp_path))


@pytest.mark.skipif(not shutil.which("Rscript"), reason="It needs R.")
def test_the_r_recipe(service, tmp_path):
    if "FALSE" in run("""Rscript -e 'requireNamespace("httr2") && require(jsonlite)'""", tmp_path):
        pytest.skip("It needs the R packages httr2 and jsonlite.")
    assert_gives_b10(follow_recipe("R", service, tmp_path))
