"""What an install needs: a C compiler, and no other."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())


@pytest.mark.parametrize(
    ("python", "system", "machine", "has_wheel"),
    [
        ("3.11", "linux", "x86_64", True),
        ("3.14", "linux", "x86_64", True),
        ("3.14", "darwin", "arm64", True),
        ("3.15", "linux", "x86_64", False),
        ("3.15", "darwin", "arm64", False),
        ("3.12", "linux", "aarch64", False),
        ("3.12", "win32", "AMD64", False),
    ],
)
def test_pymetis_is_required_only_where_it_has_a_wheel(
    python, system, machine, has_wheel
):
    requirements = map(Requirement, PROJECT["project"]["dependencies"])
    (pymetis,) = (each for each in requirements if each.name == "pymetis")
    environment = {
        "python_version": python,
        "sys_platform": system,
        "platform_machine": machine,
    }
    assert pymetis.marker.evaluate(environment) == has_wheel
