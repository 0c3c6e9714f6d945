"""Releases of our dependencies that give wrong answers or crash.

pyproject.toml shuts them out, but an environment may hold one all the same: pip only warns when
another package brings it in.
"""

from scn_opt._errors import InputError

FAULTS = {
    "highspy": (
        ("1.12.0", "1.13.0", "1.13.1", "1.14.0", "1.15.0", "1.15.1"),
        "can call a plan optimal that is not",
    ),
    "moocore": (("0.3.0", "0.3.1"), "crashes when it ranks equal points"),
}


def refuse_if_faulty(package: str, version: str) -> None:
    """Raise if this release of the package must not be used."""
    versions, fault = FAULTS[package]
    if version in versions:
        raise InputError(
            f"{package} {version} is installed, which {fault}. Replace it: "
            f"python -m pip install --upgrade {package}"
        )
