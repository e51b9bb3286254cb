"""Every warning that the source can give is published in the schema and explained in the docs."""

import ast
from typing import get_args

from hazfit.answers.warning_codes import WarningCode
from tests.processes import ROOT

PUBLISHED = get_args(WarningCode.__value__)


def codes_in_the_source():
    for path in (ROOT / "service").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "Caveat":
                code = node.args[0] if node.args else node.keywords[0].value
                choices = (code.body, code.orelse) if isinstance(code, ast.IfExp) else (code,)
                for choice in choices:
                    assert isinstance(choice, ast.Constant), f"{path}:{node.lineno}: spell it out"
                    yield choice.value


def test_the_published_codes_are_those_that_the_source_gives():
    assert set(codes_in_the_source()) == set(PUBLISHED), (
        "Edit service/hazfit/answers/warning_codes.py."
    )


def test_each_code_is_explained():
    manual = "".join(path.read_text() for path in (ROOT / "docs").rglob("*.md"))
    assert [code for code in PUBLISHED if f"`{code}`" not in manual] == []
