import numpy as np
import pytest
from distributed import LocalCluster

from scn_opt import InputError, Study, compare, load_study
from scn_opt.algorithms import IDOA
from scn_opt.analysis.study._runs import Run
from scn_opt.analysis.study._study import holm
from scn_opt.problems import F1
from support import loop

PAIRS = ["idoa", "ga"], ["f1", "f2-shifted"]
BUDGET = {"seeds": 2, "evaluations": 350}


def results(study):
    return {(run.algorithm, run.problem, run.seed): (run.evaluations, run.F) for run in study.runs}


@pytest.fixture(scope="module")
def alone():
    return results(compare(*PAIRS, **BUDGET, workers=1))


def test_no_run_goes_beyond_the_budget(alone):
    assert {used for used, _ in alone.values()} == {300}


@pytest.mark.slow
def test_results_do_not_depend_on_the_workers(alone):
    assert results(compare(*PAIRS, **BUDGET, workers=2)) == alone


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_results(alone):
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        assert results(compare(*PAIRS, **BUDGET, scheduler=cluster.scheduler_address)) == alone


def test_a_killed_study_resumes_and_refuses_other_settings(alone, tmp_path):
    def kill(done, _):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compare(*PAIRS, **BUDGET, out=tmp_path, workers=1, progress=kill)
    assert len(load_study(tmp_path).runs) == 3
    counted = []
    study = compare(
        *PAIRS, **BUDGET, out=tmp_path, workers=1, progress=lambda n, _: counted.append(n)
    )
    assert (counted, results(study)) == ([4, 5, 6, 7, 8], alone)
    with pytest.raises(InputError, match="evaluations are 350, not 400"):
        compare(*PAIRS, seeds=2, evaluations=400, out=tmp_path)
    with pytest.raises(InputError, match="algorithms differ: idoa"):
        compare({"idoa": IDOA(lambda3=0.5), "ga": "ga"}, PAIRS[1], **BUDGET, out=tmp_path)


def test_a_network_has_its_gap_and_a_front_its_indicators():
    study = compare(["doa"], [loop(), "zdt1"], seeds=1, evaluations=2000, workers=1)
    network, front = study.summary()
    assert (network["median"], network["gap"]) == pytest.approx((5043, 0))
    assert front["measure"] == "hypervolume"
    assert 0 < front["median"] < 1.21 - 1 / 3  # that of the true front
    assert front["igd_plus"] > 0


def test_an_impossible_pair_is_refused_before_any_run():
    with pytest.raises(InputError, match="one objective"):
        compare(["woa"], [F1(), "zdt1"])


def test_the_statistics_match_hand_calculations():
    values = {"a": [1, 2, 3, 4, 5], "b": [6, 7, 8, 9, 10], "c": [1.5, 2.5, 3.5, 4.5, 11]}
    runs = [
        Run(name, problem, seed, 1, 0, [[0]], [[value]], [])
        for problem in "pq"
        for name, sample in values.items()
        for seed, value in enumerate(sample)
    ]
    study = Study(
        tuple(values), ("p", "q"), 1, runs, {p: {"n_obj": 1, "front": [[2]]} for p in "pq"}
    )
    row = study.summary()[0]
    assert [row[k] for k in ("mean", "std", "median", "gap")] == pytest.approx(
        [3, 2.5**0.5, 3, 0.5]
    )
    worse, same, *_ = study.wilcoxon()
    assert (worse["p"], worse["p_holm"]) == pytest.approx((2 / 252, 4 / 252))  # of C(10, 5) orders
    assert (worse["verdict"], same["verdict"]) == ("worse", "no difference")
    assert study.friedman() == ({"a": 1, "b": 3, "c": 2}, pytest.approx(np.exp(-2)))  # χ² = 4
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])
