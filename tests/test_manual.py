"""The README and the manual are true."""

import re
import shlex
import shutil
import subprocess
import sys
from functools import partial
from importlib import import_module
from pathlib import Path

import matplotlib
import pytest
import write_reference
import write_table_docs

import scn_opt
from scn_opt.algorithms._registry import NAMES
from scn_opt.cli import _commands
from support import ROOT

matplotlib.use("agg")
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "problems/plugins/README.md"]
PUBLIC = ["scn_opt", "scn_opt.algorithms", "scn_opt.extend", "scn_opt.problems", "scn_opt.report"]
# Options that end a page's searches sooner. Of two that are alike, the last one counts.
SOONER = {
    ("battery.md", "solve"): ["--gap", "5%"],
    ("planning.md", "pareto"): ["--time-limit", "4"],
    ("planning.md", "stress"): ["--scenarios", "200"],
    ("protection.md", "stress"): ["--scenarios", "50"],
    ("protection.md", "sweep"): ["--scenarios", "50"],
}


def text(path):
    return path.read_text(encoding="utf-8")


def examples(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE)


def side_by_side(result):
    """The rows that the page on protection should have for its stress test."""
    for row, (label, plan) in zip(result.summary(), result.plans.items(), strict=True):
        # Nothing below 100% is rounded up to it.
        filled = min(row["fill_rate"], 0.9999) if row["shortage_chance"] else 1
        short = max(one["units_short"] for one in result.outages if one["plan"] == label)
        yield (
            f"| {label} | {plan.total / 1e6:.1f} | {len(plan.open_sites)} "
            f"| {row['shortage_chance']:.1%} | {filled:.2%} "
            f"| {row['rerouted_mean'] / 1e6:.1f} | {short:,.0f} |"
        )


def with_marks(page):
    is_slow = page.name in ("battery.md", "paper.md", "planning.md", "protection.md")
    is_slow |= page.name in ("extending.md", "pymoo.md") or page.parent.name == "plugins"
    name = page.relative_to(ROOT).as_posix()
    return pytest.param(page, id=name, marks=pytest.mark.slow if is_slow else ())


@pytest.mark.parametrize("page", [with_marks(page) for page in PAGES if examples(page)])
def test_every_example_runs(page, cli, monkeypatch):
    if page.name == "battery.md":  # test_battery.py runs it in full, and checks its figures
        monkeypatch.setattr(scn_opt, "solve", partial(scn_opt.solve, gap=0.05))
    for folder in "problems", "algorithms":
        shutil.copytree(ROOT / folder, folder)
    names = {"__name__": "example"}
    for language, code in examples(page):
        if language == "python":
            exec(code, names)
            continue
        for line in code.splitlines():
            if "pytest" in line:  # this very suite
                assert line in text(ROOT / ".ci/run")
                continue
            program, *words = shlex.split(line.rpartition(".venv/bin/")[2])
            if program == "scn-opt":
                cli(*words, *SOONER.get((page.name, words[0]), []))
            else:
                subprocess.run([sys.executable, ROOT / words[0], *words[1:]], check=True)
            if "--out" in words:
                out = Path(words[words.index("--out") + 1])
                assert (out if out.suffix else out / "report.html").is_file()
    if page.name == "protection.md":
        assert set(side_by_side(names["result"])) <= set(text(page).splitlines())
    if page.name == "paper.md":
        tables = {f"table{n:02}.csv" for n in (4, 5, 6, 8, 9, 14, *range(16, 25))}
        assert tables | {f"figure{n}.png" for n in range(3, 7)} < {p.name for p in out.iterdir()}
        assert "QUICK RUN" in text(out / "report.html")


def test_the_page_on_tables_is_the_schemas():
    assert text(write_table_docs.PAGE) == write_table_docs.page()


def test_the_reference_is_the_docstrings():
    assert text(write_reference.PAGE) == write_reference.page(), "Run scripts/write_reference.py."


def test_every_command_and_algorithm_is_in_the_manual_and_every_option_there_exists():
    page = text(ROOT / "docs/commands.md")
    assert [name for name in (*_commands.commands, *NAMES) if f"`{name}" not in page] == []
    flags = {flag for c in _commands.commands.values() for p in c.params for flag in p.opts}
    assert set(re.findall(r"`(--[a-z-]+)", page)) <= flags


@pytest.mark.parametrize("package", PUBLIC)
def test_every_public_name_has_a_docstring_and_stands_in_the_manual(package):
    module = import_module(package)
    for name in module.__all__:
        assert getattr(module, name).__doc__, name
        assert f"`{name}`" in text(write_reference.PAGE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        target = page.parent / (path or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]


# Paths that the manual gives as examples of the user's own, or that commands make.
MADE_UP = re.compile(
    r"(out|plans|figures|runs|variables|orlib|tscflp|sscflp|build)/|(file|FILE)\.py|.*[<*$]"
)


@pytest.mark.parametrize(
    "page",
    sorted({*PAGES, *ROOT.glob("problems/*/README.md")}),
    ids=lambda page: f"{page.parent.name}/{page.name}",
)
def test_every_path_and_name_of_code_that_a_page_gives_exists(page):
    quoted = re.findall(r"`([^`\n]+)`", text(page)) + [code for _, code in examples(page)]
    words = {word.strip("\"'(),") for words in quoted for word in words.split()}
    folders = "|".join(path.name for root in (ROOT, ROOT / "scn_opt") for path in root.iterdir())
    paths = [w for w in words if re.match(rf"({folders})/|[\w/]+\.py$", w) and w[:5] != ".venv"]

    def found(path):
        return [*ROOT.glob(path), *ROOT.glob(f"scn_opt/**/{path}"), *page.parent.glob(path)]

    assert [p for p in paths if not (MADE_UP.match(p) or found(p.partition(":")[0]))] == []
    for path, names in re.findall(r"`(\S+\.py)`: ((?:`\w+`,? ?)+)", text(page)):
        for name in re.findall(r"\w+", names):
            assert re.search(rf"(def|class) {name}\b", text(found(path)[0])), (path, name)
