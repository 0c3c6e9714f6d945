"""Pickles of earlier releases open and resume, and today's name no module that may move."""

import copyreg
import inspect
import json
import lzma
import pickle
import pickletools
import shutil
import subprocess
import sys
import zlib
from contextlib import suppress
from importlib import import_module

import cloudpickle
import numpy as np
import pytest
import stored_pickles
from stored_pickles import NETWORKS, RUNS, load, network

import scn_opt
from scn_opt import SCNProblem, check_plan, compare, load_study
from scn_opt._checkpoints import _HOMES, _reduced, resolve, stable_name
from scn_opt._checkpoints._earlier import _EARLIER
from scn_opt.extend import Column, Constraint, Objective
from support import DATA, ROOT, loop

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

RELEASES = sorted((DATA / "pickles").iterdir())
PUBLIC = ["scn_opt", "scn_opt.algorithms", "scn_opt.extend", "scn_opt.problems"]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


@pytest.fixture(autouse=True)
def as_without_dask(monkeypatch):
    """Once Dask is imported, it pickles every error in its own way, with the traceback."""
    monkeypatch.setitem(copyreg.dispatch_table, scn_opt.InputError, _reduced)
    monkeypatch.setitem(copyreg.dispatch_table, scn_opt.InfeasibleError, _reduced)


def sample(release, name):
    return load(release / f"{name}.pickle.xz")


@each_release
@pytest.mark.parametrize("name", [name for name in RUNS if not name.endswith("search")])
def test_a_run_ends_as_the_unbroken_one_did(release, name):
    algorithm = sample(release, f"run-{name}")
    algorithm.run()
    unbroken = json.loads((release / "unbroken.json").read_text())[name]
    np.testing.assert_allclose(algorithm.pop.get("F"), unbroken, rtol=1e-7)


@each_release
@pytest.mark.parametrize("name", ["plain", "rules"])
def test_a_site_search_goes_on_with_its_designs(release, name):
    algorithm = sample(release, f"run-sites-{name}-search")
    X, F = algorithm.pop.get("X", "F")
    np.testing.assert_allclose(algorithm.problem.evaluate(X)[0], F, rtol=1e-7)
    plan = algorithm.problem.decode(algorithm.run().X)
    assert check_plan(network(name), plan)
    assert plan.value <= F.min() * (1 + 1e-7)


@each_release
@pytest.mark.parametrize("name", NETWORKS)
def test_a_network_is_the_same_and_its_plan_passes(release, name):
    stored = sample(release, f"network-{name}")
    assert stored == network(name)
    assert check_plan(stored, sample(release, f"plan-{name}"))


@each_release
def test_every_other_result_can_be_used(release, tmp_path):
    plain, plan = network("plain"), sample(release, "plan-plain")
    kinds = {"front": "Front", "stress": "StressResult", "sweep": "Sweep", "study": "Study"}
    for name, kind in (kinds | {"diff": "PlanDiff", "check": "PlanCheck"}).items():
        result = sample(release, name)
        assert type(result) is getattr(scn_opt, kind)
        assert str(result) == str(pickle.loads(pickle.dumps(result)))
    front = sample(release, "front")
    front.save(tmp_path / "front")
    assert check_plan(plain, scn_opt.load_front(tmp_path / "front").choose("knee"))
    assert sample(release, "check").objectives == pytest.approx(check_plan(plain, plan).objectives)
    assert sample(release, "settings")["tail_level"] == plain.settings["tail_level"]
    assert sample(release, "personalization") == scn_opt.personalize(2, 10, 5, 3, 2)
    assert str(sample(release, "error")) == "No plan exists."
    assert sample(release, "function") is scn_opt.solve
    outcome = sample(release, "pymoo-result")
    assert outcome.problem.decode(outcome.X).total == pytest.approx(outcome.F[0])


@pytest.mark.slow
@each_release
def test_an_interrupted_study_resumes(release, tmp_path):
    folder = shutil.copytree(release / "unfinished-study", tmp_path / "study")
    stored = load_study(folder).runs
    study = compare(*stored_pickles.study(), **stored_pickles.STUDY_BUDGET, out=folder)
    assert len(study.runs) == 2 * len(stored) == 24
    assert all(run in study.runs for run in stored)


def named_in(content):
    """The package's modules that a pickle names, also in the pickles that it holds as bytes."""
    modules = set()
    for _, value, _ in pickletools.genops(content):
        if isinstance(value, str) and value.startswith("scn_opt") and value in sys.modules:
            modules.add(value)
        elif isinstance(value, bytes):
            with suppress(zlib.error):
                value = zlib.decompress(value)
            if value[:3] in (b"\x80\x04\x95", b"\x80\x05\x95"):
                modules |= named_in(value)
    return modules


def test_a_new_pickle_names_only_modules_that_never_move():
    # pymoo's wrappers make a class of their own, whose base Python names by its module.
    paths = [path for path in RELEASES[0].glob("*.xz") if "penalty" not in path.name]
    things = [load(path) for path in paths]
    for thing in things:
        if hasattr(thing, "next"):
            thing.next()  # so that it holds all that it derives
    assert named_in(cloudpickle.dumps(things)) == {"scn_opt", "scn_opt._checkpoints"}


def test_nor_does_any_network_that_has_been_read():
    sources = [*DATA.glob("misreads/*/"), *DATA.glob("format-?/network.xlsx")]
    networks = []
    for source in sources:
        with suppress(scn_opt.InputError):
            networks.append(scn_opt.read_network(source))
    assert len(networks) > 10
    assert named_in(pickle.dumps(networks)) == {"scn_opt._checkpoints"}


def test_every_public_class_has_a_stable_name_and_keeps_its_source():
    for package in map(import_module, PUBLIC):
        for name in package.__all__:
            thing = getattr(package, name)
            assert name in inspect.getsource(thing)
            assert cloudpickle.loads(cloudpickle.dumps(thing)) is thing
            if isinstance(thing, type):
                assert stable_name(thing) == f"{package.__name__}.{name}"
    assert [name for name in _HOMES if stable_name(resolve(name)) != name] == []


def test_every_earlier_name_is_found_and_no_other():
    for module, names in _EARLIER.items():
        for name, stable in names.items():
            found = getattr(import_module(module), name)
            assert not stable or found is resolve(stable), (module, name)
        assert not hasattr(import_module(module), "Misspelt")
    with pytest.raises(ModuleNotFoundError):
        import_module("scn_opt.network._misspelt")


def test_an_error_keeps_its_message_and_its_place():
    with pytest.raises(scn_opt.InputError) as caught:
        loop(("sites", 0, "fixed_cost", "dear"))
    content = pickle.dumps(caught.value)
    error = pickle.loads(content)
    assert (str(error), error.table, error.column) == (str(caught.value), "sites", "fixed_cost")
    assert named_in(content) == {"scn_opt._checkpoints"}


def test_a_network_with_plugins_names_no_module_that_may_move():
    network = loop().with_plugins(Objective("none", len), Constraint("few", len))
    assert named_in(pickle.dumps([network, Column("sites", "fee")])) == {"scn_opt._checkpoints"}


def test_a_subclass_of_the_users_stays_itself():
    class Mine(SCNProblem):
        pass

    copy = cloudpickle.loads(cloudpickle.dumps(Mine(loop(), "total")))
    assert type(copy) is Mine
    assert copy.network == loop()


def test_pickles_open_after_a_class_has_left_its_module(tmp_path):
    package = shutil.copytree(ROOT / "scn_opt", tmp_path / "scn_opt")
    home = scn_opt.Personalization.__module__
    source = tmp_path.joinpath(*home.split(".")).with_suffix(".py")
    shutil.move(source, package / "_elsewhere.py")
    source.write_text("")
    for path in package.rglob("*.py"):
        if home in (text := path.read_text(encoding="utf-8")):
            path.write_text(text.replace(home, "scn_opt._elsewhere"), encoding="utf-8")
    old = lzma.decompress((RELEASES[0] / "personalization.pickle.xz").read_bytes())
    code = "import pickle, sys; [print(type(pickle.load(sys.stdin.buffer))) for _ in 'ab']"
    both = old + pickle.dumps(pickle.loads(old))
    done = subprocess.run(
        [sys.executable, "-c", code], input=both, cwd=tmp_path, capture_output=True, check=True
    )
    assert done.stdout.count(b"scn_opt._elsewhere.Personalization") == 2
