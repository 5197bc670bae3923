"""The README's commands and script, as they are typed there."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

README = (Path(__file__).parents[2] / "README.md").read_text("utf-8")


@pytest.mark.slow
def test_every_command_runs_and_prints_what_is_shown(run):
    gpd = pytest.importorskip("geopandas")
    from benchmarks.roads import write_extract

    write_extract(Path("monaco.osm.pbf"), 500)
    commands = re.findall(r"(?ms)^\$ nx-kemeny (.*?)\n(.*?)(?=^\$|^```)", README)
    assert len(commands) == README.count("\n$ ") > 3
    for line, shown in commands:
        status, out, err = run(*shlex.split(line))
        assert status == 0, err
        assert doctest.OutputChecker().check_output(shown, out, doctest.ELLIPSIS), out
    by_command = gpd.read_file("scored.gpkg")
    Path("scored.gpkg").unlink()
    exec(re.search(r"(?s)```python\n(.*?)```", README)[1])
    assert gpd.read_file("scored.gpkg").equals(by_command)
