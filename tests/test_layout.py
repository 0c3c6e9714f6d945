"""A module whose name begins with an underscore is private to its own package."""

import ast
from pathlib import Path

import scn_opt

ROOT = Path(scn_opt.__file__).parent


def imported_by(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("scn_opt."):
            yield from (f"{node.module}.{name.name}" for name in node.names)


def test_no_package_imports_what_is_private_to_another():
    trespasses = []
    for file in ROOT.glob("*/**/*.py"):
        for name in imported_by(file):
            _, package, *rest = name.split(".")
            is_foreign = package != file.relative_to(ROOT).parts[0] and package[0] != "_"
            if is_foreign and any(part[0] == "_" for part in rest):
                trespasses.append(f"{file.relative_to(ROOT)}: {name}")
    assert trespasses == []
