import csv
import json
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from subprocess import CompletedProcess
from typing import Any

import pandas as pd
import pytest

import kdrop

Command = Callable[..., CompletedProcess[str]]
Scenario = dict[str, Any]

ENDLESS = {"run.requests": 1e12}
LINK = {"network": {"topology": {"links": [["A", "B", 1]]}}, "traffic": {"load": 10}}


def assert_same_cells(frame: pd.DataFrame, file: Path) -> None:
    header, *rows = csv.reader(file.read_text().splitlines())
    assert list(frame.columns) == header
    for row, values in zip(rows, frame.to_numpy(object), strict=True):
        for cell, value in zip(row, values, strict=True):
            if cell == "":
                assert pd.isna(value)
            elif isinstance(value, bool):
                assert cell == str(value).lower()
            else:
                assert value == (cell if isinstance(value, str) else float(cell))


@pytest.mark.parametrize("job", ["run", "plan", "study"])
def test_tables_are_the_commands(job: str, scenario: Scenario, command: Command) -> None:
    scenario["plan"] = {"find": "wavelengths", "target_blocking": 0.2}
    Path("case.yaml").write_text(json.dumps(scenario))
    assert command(job, "case.yaml", "-o", "theirs").returncode == 0
    results = getattr(kdrop, job)(scenario if job != "study" else Path("case.yaml"))
    assert set(results.tables) == {file.stem for file in Path("theirs").glob("*.csv")}
    for name in results.tables:
        assert_same_cells(results.table(name), Path("theirs", f"{name}.csv"))
    assert sorted(os.listdir()) == ["case.yaml", "theirs"]


def test_a_plan_agrees_with_erlang_b() -> None:
    # With 5 Erlang each way, 6 wavelengths block 19% and 7 block 12%.
    question = {"plan": {"find": "wavelengths", "target_blocking": 0.15}, "run.requests": 2000}
    assert kdrop.plan(LINK, overrides=question).summary["value"].tolist() == [7]


def test_routes_are_the_commands(command: Command) -> None:
    request = ["--source", "Boulder", "--destination", "Ithaca", "--destination", "Atlanta"]
    line = command("route", "--topology", "nsfnet", "--json", *request).stdout
    network = {"network": {"topology": "nsfnet"}}
    routes = kdrop.route(network, "Boulder", ["Ithaca", "Atlanta"])
    assert routes.to_dict("records") == [json.loads(line)]
    requests = pd.DataFrame({"source": ["Boulder"] * 2, "destinations": ["Ithaca|Atlanta"] * 2})
    swept = kdrop.route(network, requests=requests, overrides={"routing.k": [1, 4]})
    assert swept["k"].tolist() == [1, 4, 1, 4]
    assert swept["cost"][1] == routes["cost"][0]


def test_a_request_that_does_not_fit_has_no_cost() -> None:
    line = {"links": [["A", "B", 1], ["B", "C", 1]]}
    scenario = {"network": {"topology": line, "wavelengths": 1}, "routing": {"k": 1}}
    with pytest.warns(kdrop.Caveat, match="does not fit"):
        assert kdrop.route(scenario, "A", ["B", "C"])["cost"].isna().all()


def test_a_route_heeds_the_cuts_and_the_formats() -> None:
    triangle = {"links": [["A", "B", 100], ["A", "C", 700], ["C", "B", 700]]}
    scenario = {
        "network": {"topology": triangle},
        "traffic": {"bitrate": 100},
        "failures": {"cut": [["A", "B"]]},
    }
    [tree] = kdrop.route(scenario, "A", "B")["trees"][0]
    assert (tree["cost"], tree["modulation"], tree["slots"]) == (1400, "QPSK", 5)


def test_bad_input_has_the_commands_message(command: Command) -> None:
    Path("bad.yaml").write_text("network: {topology: nsfnet}\ntraffic: {lode: 3}\n")
    for file in ["bad.yaml", "absent.yaml"]:
        with pytest.raises(kdrop.InputError) as caught:
            kdrop.run(file)
        refused = command("run", file)
        assert refused.returncode == 2
        assert refused.stderr == f"error: {caught.value}\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"overrides": {"traffic.load": -1}}, "overrides: traffic.load"),
        ({"overrides": {"traffic.load": float("nan")}}, "traffic.load"),
        ({"overrides": {"traffic.load": object()}}, "traffic.load: this cannot be of the type"),
        ({"overrides": {"routing.algorithm": len}}, "routers="),
        ({"overrides": ["traffic.load=3"]}, "no dict"),
        ({"threads": -1}, "threads"),
        ({"routers": {"mine": 3}}, "not a name with a function"),
    ],
)
def test_bad_arguments_are_named(arguments: Any, message: str, scenario: Scenario) -> None:
    with pytest.raises(kdrop.InputError, match=message):
        kdrop.run(scenario, **arguments)


def test_an_error_in_a_dict_names_the_key_and_no_line(scenario: Scenario) -> None:
    scenario["network"]["wavelengths"] = 0
    with pytest.raises(kdrop.InputError, match=r"^scenario: network\.wavelengths: "):
        kdrop.run(scenario)


def test_warnings_come_once_and_point_to_the_caller(scenario: Scenario) -> None:
    with pytest.warns(kdrop.Caveat) as caught:
        results = kdrop.run(scenario, overrides={"routing.algorithm": "steiner"})
    assert [str(warning.message) for warning in caught] == list(results.warnings)
    assert sum("`routing.k` has no effect" in warning for warning in results.warnings) == 1
    assert {warning.filename for warning in caught} == {__file__}


def test_results_show_their_plot_and_can_be_pickled(scenario: Scenario) -> None:
    scenario["network"]["topology"] = {"ring": 5, "name": "<b>ring"}
    results = pickle.loads(pickle.dumps(kdrop.run(scenario, overrides={"traffic.load": [3, 5]})))
    assert next(iter(results.plots)) == "blocking"
    assert results.plots["blocking"]._repr_svg_().startswith("<svg")
    page = results._repr_html_()
    assert '<img alt="blocking" src="data:image/svg+xml' in page
    assert "<b>" not in page
    assert len(results.table("links.csv")) == 2 * 10
    with pytest.raises(kdrop.InputError, match="use one of summary"):
        results.table("lnks")


def test_another_thread_runs_meanwhile_and_its_ctrl_c_stops_the_work(scenario: Scenario) -> None:
    simulating = threading.Event()

    def listen(progress: kdrop.Progress) -> None:
        if progress.requests > 0:
            simulating.set()

    def interrupt() -> None:
        simulating.wait()
        signal.raise_signal(signal.SIGINT)

    # A shell starts a background job with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        kdrop.run(scenario, overrides=ENDLESS, progress=listen)


def test_a_terminal_shows_progress(scenario: Scenario, monkeypatch: pytest.MonkeyPatch) -> None:
    written = []

    class Terminal:
        def isatty(self) -> bool:
            return True

        def write(self, text: str) -> None:
            written.append(text)
            if "0/2 replications" in text:
                raise KeyboardInterrupt

        def flush(self) -> None:
            pass

    monkeypatch.setattr(sys, "stderr", Terminal())
    with pytest.raises(KeyboardInterrupt):
        kdrop.run(scenario, overrides=ENDLESS)
    assert any(text.startswith("\r") and text.strip().endswith("requests") for text in written)


def test_slurm_scripts_start_the_command(scenario: Scenario, command: Command) -> None:
    Path("case.yaml").write_text(json.dumps(scenario))
    assert command("slurm", "case.yaml", "--tasks", "2", "-o", "out").returncode == 0
    texts = [file.read_text() for file in Path("out").rglob("*") if file.is_file()]
    assert any(f"{os.path.dirname(sys.executable)}/kdrop" in text for text in texts)
    assert command("--version").stdout.split() == ["kdrop", kdrop.__version__]
