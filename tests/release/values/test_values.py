"""What each release computed, this version computes too, or lists as corrected."""

import contextlib
import json
import re
from functools import cache, partial
from pathlib import Path

import pytest

from tests.release.test_promise import RELEASES as INTERFACES
from tests.release.values import calls, readings, results, samples
from tests.release.values.corrections import CORRECTIONS

HERE = Path(__file__).parent
RELEASES = {
    path.stem: json.loads(path.read_text("utf-8"))
    for path in sorted(HERE.glob("*.json"))
}
each_correction = pytest.mark.parametrize(
    "correction", CORRECTIONS, ids=[correction.case for correction in CORRECTIONS]
)


@pytest.fixture(scope="module", autouse=True)
def _among_the_samples(tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("samples")):
        samples.write_all()
        yield


@cache
def pinned(version):
    """By key, the release's result and a function that gives today's."""
    release, found = RELEASES[version], {}
    for name, entry in release["readings"].items():
        for options, kappa in readings.recorded(entry).items():
            key = f"{name} {options}".strip()
            found[key] = kappa, partial(_constant, name, options)
    for key, result in release["calls"].items():
        found[key] = result, partial(results.of_call, key)
    for key, result in release["commands"].items():
        found[key] = result, partial(results.of_command, key)
    return found


#: The releases share most of their cases.
_constant = cache(readings.constant)


def breaks(keys):
    """The results of any release that differ today, and that no correction covers."""
    found = []
    for version in RELEASES:
        for key in filter(pinned(version).__contains__, keys):
            if any(correction.covers(version, key) for correction in CORRECTIONS):
                continue
            old, compute = pinned(version)[key]
            if not results.agrees(old, new := compute()):
                found.append(f"{key} gave {old} in {version}, and now gives {new}")
    return found


@pytest.mark.parametrize("name", samples.SAMPLES)
@pytest.mark.parametrize(
    "cases", [readings.singles, pytest.param(readings.pairs, marks=pytest.mark.slow)]
)
def test_constants_of_files(name, cases):
    keys = [f"{name} {options}".strip() for options in cases(readings.options_of(name))]
    assert breaks(keys) == []


@pytest.mark.parametrize("key", [*calls.EXPRESSIONS, *calls.COMMANDS])
def test_results_of_calls_and_commands(key):
    assert any(key in pinned(version) for version in RELEASES)
    assert breaks([key]) == []


@pytest.mark.parametrize("version", INTERFACES)
def test_no_pinned_case_has_been_dropped(version):
    release = RELEASES[version]
    assert release["calls"].keys() <= set(calls.EXPRESSIONS)
    assert release["commands"].keys() <= set(calls.COMMANDS)
    for name, entry in release["readings"].items():
        assert set(entry["options"]) <= set(readings.options_of(name))


@pytest.mark.parametrize("version", INTERFACES)
def test_every_released_function_method_and_command_is_pinned(version):
    words = set(re.findall(r"[\w-]+", " ".join(pinned(version))))
    interface = INTERFACES[version]
    functions = {
        name.split(".")[-1]
        for name, parameters in interface["signatures"].items()
        if parameters is not None
    }
    commands = {flag.split()[0] for flag in interface["flags"] if " " in flag}
    # A class with a capital is a record, which is pinned as what a function returns.
    assert {name for name in (functions | commands) - words if name.islower()} == set()


@each_correction
def test_a_correction_is_in_the_manual(correction):
    manual = (HERE.parents[2] / "docs/upgrading.md").read_text("utf-8")
    assert f"\n| {correction.case} | {correction.up_to} |" in manual


@each_correction
def test_a_correction_covers_a_result_that_differs(correction):
    covered = (
        case
        for version in RELEASES
        for key, case in pinned(version).items()
        if correction.covers(version, key)
    )
    assert not all(results.agrees(old, compute()) for old, compute in covered)


@pytest.mark.parametrize("correction", [c for c in CORRECTIONS if c.way_back])
def test_the_way_back_gives_the_earlier_constant(correction):
    then, now = correction.way_back
    old, compute = pinned(correction.up_to)[then]
    assert not results.agrees(old, compute())
    assert results.agrees(old, readings.constant(*now.split(maxsplit=1)))


def test_closing_edges_gives_the_earlier_ranking_of_split_lines():
    line = "closures town.geojson --invert-weight --undirected --json"
    old = RELEASES["0.2.0"]["commands"][line]["closures"]
    new = results.of_command(f"{line} --of edges")["closures"]
    assert results.agrees(*([row["impact"] for row in rows] for rows in (old, new)))


@pytest.mark.parametrize(
    ("new", "is_kept"),
    [
        ({"kappa": 2 + 1e-10, "scores": {"(0, 1)": [1.0]}, "more": 1.0}, True),
        ({"kappa": 2 + 1e-8, "scores": {"(0, 1)": [1.0]}}, False),
        ({"kappa": None, "scores": {"(0, 1)": [1.0]}}, False),
        ({"scores": {"(0, 1)": [1.0]}}, False),
        ({"kappa": 2.0, "scores": {"(0, 1)": [1.0, 1.0]}}, False),
        ({"kappa": 2.0, "scores": {"(0, 1)": [1.0], "(1, 0)": [1.0]}}, False),
    ],
)
def test_the_comparison_allows_rounding_and_new_fields_only(new, is_kept):
    assert results.agrees({"kappa": 2.0, "scores": {"(0, 1)": [1.0]}}, new) == is_kept
