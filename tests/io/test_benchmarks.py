import pytest

from scn_opt import InputError, read_benchmark, solve


def optimum(tmp_path, text, layout, **options):
    (path := tmp_path / "instance.txt").write_text(text)
    return solve(read_benchmark(path, layout, **options), "exact").total


def test_orlib_costs_are_for_the_whole_demand_which_may_be_split(tmp_path):
    # 6 units at 20 / 10 and 4 at 50 / 10, with both warehouses open
    assert optimum(tmp_path, "2 1  6 3  6 4  10 20 50", "orlib") == pytest.approx(12 + 20 + 7)


def test_the_word_capacity_needs_a_number(tmp_path):
    text = "2 1  capacity 3  capacity 4  10 20 50"
    assert optimum(tmp_path, text, "orlib", capacity=10) == pytest.approx(23)
    with pytest.raises(InputError, match="--capacity"):
        optimum(tmp_path, text, "orlib")


def test_tscflp_has_one_product_or_several(tmp_path):
    one = "1 2 1  5  9 100  1 2  9 10  9 30  7 1"  # by depot 1: 100 + 10 + 5 × (1 + 7)
    assert optimum(tmp_path, one, "tscflp") == pytest.approx(145)  # by depot 2: 130 + 5 × 3
    two = "1 1 1 2  5 3  9 9 100  1 2  9 9 10  4 6"
    assert optimum(tmp_path, two, "tscflp") == pytest.approx(110 + 5 * (1 + 4) + 3 * (2 + 6))


@pytest.mark.parametrize("layout", ["orlib", "tscflp"])
def test_a_cut_file_is_refused(tmp_path, layout):
    with pytest.raises(InputError, match=f"is not an? {layout} file"):
        optimum(tmp_path, "2 1 6 3 6", layout)


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("orlib/cap41", 1040444.375),
        ("orlib/cap61", 932615.750),
        ("orlib/cap91", 796648.438),
        ("orlib/cap124", 946051.325),
        pytest.param("tscflp/PSC1-C1-50", 722178, marks=pytest.mark.long),
    ],
)
def test_exact_reaches_the_published_optima(benchmarks, name, published):
    plan = solve(read_benchmark(benchmarks / f"{name}.txt", name.split("/")[0]), "exact")
    assert (plan.status, plan.total) == ("optimal", pytest.approx(published, rel=1e-6))
