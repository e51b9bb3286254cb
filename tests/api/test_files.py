"""The routes that take a file."""

import io

import openpyxl
import pytest

from tests.api.calls import answer, problem
from tests.processes import Service

CSV = "Time (hours),Status\n412.5,F\n760,F\n900,S\n1180.25,F\n1530,F\n2210,F\n2500,S\n2500,S\n"
DATA = {"failures": [412.5, 760, 1180.25, 1530, 2210], "right_censored": [900, 2500, 2500]}
GROUPED = "group,time,status\n<b>A,10,F\n<b>A,30,F\nB,50,S\nB,60,S\nC,100,F\nC,300,S\n"


def upload(client, route, content=CSV, name="life.csv", **fields):
    return client.post(f"/v1/files/{route}", files={"file": (name, content)}, data=fields)


def test_a_workbook_is_read(client):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["Hours", "Status"], [412.5, "failed"], [900, "suspended"]):
        book.active.append(row)
    book.save(saved)
    table = answer(upload(client, "read", saved.getvalue(), "life.xlsx"))
    assert table["data"] == {"failures": [412.5], "right_censored": [900]}
    assert table["reading"]["format"] == "xlsx"


@pytest.mark.parametrize(
    ("route", "fields", "request_"),
    [
        ("fit", {}, {"model": "weibull"}),
        (
            "fit",
            {
                "model": '{"family": "gamma", "fixed": {"shape": 2}}',
                "times": "500, 1e3",
                "sheet": "",
            },
            {"model": {"family": "gamma", "fixed": {"shape": 2}}, "times": [500, 1000]},
        ),
        (
            "fit",
            {"p_values": "true", "replicates": "49", "confidence": "0.9"},
            {"model": "weibull", "p_values": True, "replicates": 49, "confidence": 0.9},
        ),
        (
            "fit",
            {"measures": "mean, variance"},
            {"model": "weibull", "measures": [{"name": "mean"}, {"name": "variance"}]},
        ),
        (
            "compare",
            {"models": "weibull, lognormal", "criterion": "bic"},
            {"models": ["weibull", "lognormal"], "criterion": "bic"},
        ),
    ],
)
def test_a_file_gets_the_answer_of_the_json_route(client, route, fields, request_):
    from_file = answer(upload(client, route, **fields))
    assert from_file.pop("reading")["unit"] == "hours"
    assert from_file == answer(client.post(f"/v1/{route}", json={"data": DATA} | request_))


def test_the_readers_warnings_come_first(client):
    fit = answer(upload(client, "fit", "time,colour\n10,red\n20,blue\n45,green\n"))
    assert fit["warnings"][0]["code"] == "columns_ignored"


def test_a_choice_settles_an_ambiguous_file(client):
    flags = "time,flag\n10,1\n20,0\n30,1\n"
    assert "failure_value" in problem(upload(client, "read", flags), 422, "invalid_input")["detail"]
    table = answer(upload(client, "read", flags, failure_value="0"))
    assert table["data"] == {"failures": [20], "right_censored": [10, 30]}


def test_each_group_is_fitted_alone_and_a_bad_one_fails_alone(client):
    first, second, third = answer(upload(client, "fit", GROUPED, model="exponential"))["groups"]
    assert [group["name"] for group in (first, second, third)] == ["<b>A", "B", "C"]
    assert first["fit"]["parameters"]["rate"]["estimate"] == pytest.approx(2 / 40)
    assert third["fit"]["parameters"]["rate"]["estimate"] == pytest.approx(1 / 400)
    _, second, _ = answer(upload(client, "compare", GROUPED, models="lognormal"))["groups"]
    assert (second["comparison"], second["error"][:14]) == (None, "No unit failed")


@pytest.mark.parametrize(
    ("route", "content", "fields", "pointer", "words"),
    [
        ("read", "time\n10\n76O\n30\n", {}, "/file", "76O"),
        ("read", "", {}, "/file", "no rows of data"),
        ("read", CSV, {"time_colum": "1"}, "/time_colum", "time_column"),
        ("fit", "time\n10\n20\n0\n", {}, "/file", "Row 4"),
        ("fit", CSV, {"model": "weibul"}, "/model", "weibull"),
        ("fit", GROUPED, {"confidence": "95"}, "/confidence", "0.95"),
        ("fit", "group,time\nA,0\nA,5\nB,0\nB,7\n", {}, "/file", "In 'A': Row 2"),
        ("report", CSV, {"model": "mel", "models": "all"}, "/model", "either"),
        (
            "report",
            "group,time\n" + "".join(f"g{i // 2},{i * i + 3}\n" for i in range(102)),
            {},
            "/group_column",
            "51 groups",
        ),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_names_the_place(client, route, content, fields, pointer, words):
    (error,) = problem(upload(client, route, content, **fields), 422, "invalid_input")["errors"]
    assert error["pointer"] == pointer
    assert words in error["detail"]


def test_a_model_that_a_row_rules_out_names_the_row(client):
    comparison = answer(upload(client, "compare", "time\n10\n25\n0\n40\n", models="normal,weibull"))
    assert comparison["failed"][0]["detail"].startswith("Row 4: ")


def test_a_report_on_groups_keeps_the_files_words_as_text(client):
    fields = {"model": "lognormal", "unit": "km"}
    response = upload(client, "report", GROUPED[: GROUPED.index("C")], "<u>ü.csv", **fields)
    page = response.text
    assert response.headers["content-disposition"] == 'attachment; filename="report.html"'
    assert "Group: <bdi>&lt;b&gt;A</bdi>" in page
    assert "&lt;u&gt;ü.csv" in page
    assert "<b>17.32 km</b>" in page  # The median of a lognormal is the geometric mean, √300.
    assert page.index("This group could not be fitted") < page.index("In detail")


def test_the_limits_hold_for_files(tmp_path):
    with Service(tmp_path, workers=1, max_rows=10, max_datasets=2, max_work=50) as service:
        client = service.client
        too_long = upload(client, "read", "time\n" + "5\n" * 11)
        assert (too_long.status_code, "limit of 10 rows" in too_long.text) == (422, True)
        for response, limit in (
            (upload(client, "fit", GROUPED), "HAZFIT_MAX_DATASETS"),
            (upload(client, "compare"), "HAZFIT_MAX_WORK"),
            (client.post("/v1/plots/cdf", json={"data": DATA}), "HAZFIT_MAX_WORK"),
            (client.post("/v1/report", json={"data": DATA}), "HAZFIT_MAX_WORK"),
        ):
            assert limit in problem(response, 422, "limit_exceeded")["detail"]


@pytest.mark.parametrize("field", ["title", "unit"])
@pytest.mark.parametrize("text", ["[draft] pumps", "{h}", "[1]"])
def test_a_label_that_starts_like_json_is_text(client, field, text):
    file = {"file": ("life.csv", "time\n10\n20\n35\n50\n")}
    page = client.post("/v1/files/report", files=file, data={field: text, "model": "exponential"})
    assert page.status_code == 200
    assert text in page.text
