"""Releases of dependencies that are known to be faulty are neither installed nor used."""

import tomllib

import pytest
from packaging.requirements import Requirement

from scn_opt import InputError
from scn_opt._faulty_releases import refuse_if_faulty
from support import ROOT

FAULTY = [("highspy", version) for version in ("1.12.0", "1.13.1", "1.14.0", "1.15.1")]
FAULTY += [("moocore", "0.3.0"), ("moocore", "0.3.1")]
SOUND = [("highspy", "1.16.1"), ("moocore", "0.2.0"), ("moocore", "0.3.2")]


def is_allowed(package, version, **machine):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return all(
        version in requirement.specifier
        for requirement in map(Requirement, project["dependencies"])
        if requirement.name == package
        and (requirement.marker is None or requirement.marker.evaluate(machine))
    )


@pytest.mark.parametrize(("package", "version"), FAULTY)
def test_a_faulty_release_is_shut_out_and_refused(package, version):
    assert not is_allowed(package, version)
    with pytest.raises(InputError, match=f"{package} {version} is installed.*--upgrade {package}"):
        refuse_if_faulty(package, version)


@pytest.mark.parametrize(("package", "version"), SOUND)
def test_its_neighbours_are_allowed(package, version):
    refuse_if_faulty(package, version)
    assert is_allowed(package, version)


@pytest.mark.parametrize(
    ("system", "processor", "has_later_wheels"),
    [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True)],
)
def test_only_intel_macs_are_held_to_the_last_numba_with_wheels_for_them(
    system, processor, has_later_wheels
):
    machine = {"sys_platform": system, "platform_machine": processor}
    assert is_allowed("numba", "0.62.1", **machine)
    assert is_allowed("numba", "0.63.0", **machine) == has_later_wheels
