"""What is not in the grammar, or is not a distribution, is refused with a reason."""

import random
import re

import pytest

import hazfit
from hazfit.distributions.formulas.syntax import FUNCTIONS
from hazfit.distributions.model import Model


def refusal(**fields):
    with pytest.raises(hazfit.InputError) as caught:
        hazfit.fit([1, 2, 3, 5, 8], {"family": "formula", **fields})
    return caught.value


@pytest.mark.parametrize(
    ("cdf", "reason"),
    [
        ("exp(-a*t)", "the cdf decreases"),
        ("a*t", "leaves the range"),
        ("(1 - exp(-a*t))*(1 + cos(9*t)^2)/2", "the cdf decreases"),
        ("1 - exp(-a*t)/2", "does not start from 0"),
        ("(1 - exp(-a*t))/2", "does not rise to 1"),
        ("1 - exp(-sqrt(t - a))", "not a distribution"),
        ("(1 + b)*(1 - exp(-t)) - b*(1 - exp(-t))^2", "leaves the range"),
    ],
)
def test_what_is_not_a_distribution(cdf, reason):
    error = refusal(cdf=cdf)
    assert error.pointer == "/model/cdf"
    assert reason in error.detail
    assert re.search(r"At t = \S+, [ab] = \S+, the cdf is", error.detail)


def test_the_values_in_a_refusal_show_the_fault():
    found = re.search(r"t = (\S+), a = (\S+), the cdf is (\S+)\. ", refusal(cdf="a*t").detail)
    time, a, cdf = map(float, found.groups())
    assert 1 < cdf == pytest.approx(a * time, rel=1e-3)


@pytest.mark.parametrize(
    ("cdf", "character"),
    [
        ("", 1),
        ("1 - exp(-a t)", 12),
        ("1 - exp(-a*t", 13),
        ("1 - exp(-a*t))", 14),
        ("1 - exq(-a*t)", 5),
        ("1 - exp(-a*)", 12),
        ("1 − exp(-a*t)", 3),
        ("t.real", 2),
        ("max(t, 1)", 1),
        ("gamma_cdf(t, a)", 1),
        ("gamma_cdf(a)", 12),
        ("(" * 40 + "t" + ")" * 40, 31),
        ("a+b+c+d+e+f+g+h+i+t", 17),
    ],
)
def test_a_syntax_error_points_at_its_character(cdf, character):
    error = refusal(cdf=cdf)
    assert re.search(r"at character (\d+)", error.detail)[1] == str(character)
    assert error.pointer == "/model/cdf"


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"cdf": "t/(a + t)" + " " * 500}, "cdf"),
        ({"cdf": "a/(1 + a)"}, "cdf"),
        ({"cdf": "t/(a + t)", "survival": "a/(a + t)"}, "survival"),
        ({"cdf": "t/(a + t)", "ranges": {"b": "real"}}, "ranges/b"),
        ({"cdf": "t/(a + t)", "ranges": {"a": [2, 1]}}, "ranges/a"),
        ({"cdf": "t/(a + t)", "support": "counts"}, "support"),
    ],
)
def test_a_wrong_field_is_named(fields, pointer):
    assert refusal(**fields).pointer == f"/model/{pointer}"


def expression(rng, depth):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(["t", "t", "t", "a", "b", "0", "1", "2", "0.5", "pi", "1e300", "1e-300"])
    if rng.random() < 0.6:
        return f"({expression(rng, depth - 1)}{rng.choice('+-*/^')}{expression(rng, depth - 1)})"
    name = rng.choice(FUNCTIONS)
    shapes = rng.choices(["a, ", "2, ", "0, "], k={"gamma_cdf": 1, "beta_cdf": 2}.get(name, 0))
    return f"{name}({''.join(shapes)}{expression(rng, depth - 1)})"


def fuzzed(rng):
    """An expression; or one inside something that is often a distribution; or one with a typo."""
    frame = rng.choice(["{}", "t*(1 + ({})^2)", "t + exp({})*t^2", "log1p(t)*exp({})"])
    text = frame.format(expression(rng, rng.randint(1, 4)))
    if rng.random() < 0.25:
        place = rng.randrange(len(text))
        text = text[:place] + rng.choice(["", *"()*^,.e-_'[ é\0"]) + text[place + 1 :]
    support = rng.choice(["positive"] * 4 + ["real", "unit"])
    return {"family": "formula", "cumulative_hazard": text, "support": support}


def test_any_text_gives_a_model_or_an_input_error():
    rng, accepted = random.Random(0), 0
    for model in (fuzzed(rng) for _ in range(150)):
        try:
            accepted += Model.of(model).structure.operations > 0
        except hazfit.InputError:
            continue
        except Exception as error:
            pytest.fail(f"{model}: {error!r}")
    assert 15 < accepted < 135
