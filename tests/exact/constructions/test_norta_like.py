"""The default exact model keeps repaired NORTA's tails, and has no clumps."""

import itertools
import warnings

import numpy as np
import pytest
from scipy import spatial, stats
from scipy.linalg import block_diag

from norta_core import (
    Construction,
    NortaError,
    NortaWarning,
    Spec,
    TailWarning,
    example,
    fit_exact,
    marginal,
    random_correlation,
)
from norta_core.cli.entry_point import main
from norta_core.exact.constructions import norta_like
from norta_core.exact.progress import run_to_end
from norta_core.exact.totals import compare_totals
from norta_core.fitting import fit_quietly, norta_works
from norta_core.targets.patterns import equal_correlation

LOGNORMAL, UNIFORM, EXPON = marginal("lognorm", s=1), marginal("uniform"), marginal("expon")


@pytest.fixture(scope="module")
def spec():
    """Ten lognormals with mostly positive rank correlations, on which NORTA fails."""
    targets = (0.5 + 0.5 * random_correlation(10, 1, seed=seed)[0] for seed in itertools.count())
    specs = (Spec([LOGNORMAL] * 10, target, "spearman") for target in targets)
    return next(spec for spec in specs if not norta_works(spec))


@pytest.fixture(scope="module")
def model(spec):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return fit_exact(spec)


def tail_of_total(model):
    return np.quantile(model.sample(400_000, seed=3).sum(axis=1), [0.99, 0.999])


def test_it_hits_the_target(spec, model, check_samples):
    assert model.constructions == (Construction.NORTA_LIKE_BOARD,) and model.worst_error < 1e-9
    thinnest = spec.spectrum[1][:, 0] @ check_samples(model)
    assert thinnest.var() == pytest.approx(spec.spectrum[0][0], rel=0.05)


def test_it_keeps_the_tail_of_the_total_that_spheres_lose(spec, model):
    repaired = tail_of_total(fit_quietly(spec))
    assert np.all(np.abs(tail_of_total(model) / repaired - 1) < [0.03, 0.08])
    assert "stay close" in model.total_tail.summary
    with pytest.warns(TailWarning, match=r"P99\.9 is [\d.]+ against [\d.]+ \(3\d\.\d% lower\)"):
        spheres = fit_exact(spec, prefer="quick")
    assert spheres.total_tail.exact[2:] == pytest.approx(tail_of_total(spheres), rel=0.05)
    assert "% lower</td>" in spheres.total_tail._repr_html_()


def test_twenty_thousand_rows_show_no_clumps(spec, model):
    def quantiles(source, seed):
        return LOGNORMAL.cdf(source.sample(20_000, seed=seed)[:, :2])

    def spacing(points):
        return np.median(spatial.KDTree(points).query(points, 2)[0][:, 1])

    ours, theirs = quantiles(model, 1), quantiles(fit_quietly(spec), 2)
    assert spacing(ours) == pytest.approx(spacing(theirs), rel=0.06)
    a, b = (np.histogram2d(*each.T, 40, [(0, 1)] * 2)[0] for each in (ours, theirs))
    excess_noise = np.mean((a - b)[a + b > 0] ** 2 / (a + b)[a + b > 0])
    assert excess_noise < 1.2


def test_the_command_gives_the_same_rows_and_states_the_tail(tmp_path, capsys):
    example("li-hammond").save(path := tmp_path / "spec.json")
    output = tmp_path / "rows.csv"
    main(["sample", str(path), "-n", "200", "--seed", "5", "--method", "exact", "-o", str(output)])
    rows = fit_exact(example("li-hammond")).sample(200, seed=5)
    assert np.loadtxt(output, delimiter=",", skiprows=1) == pytest.approx(rows, rel=1e-12)
    assert "P99.9 is 2." in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore::norta_core.TailWarning")
def test_each_independent_group_is_as_near_as_it_can_be(check_samples):
    blocks = example("li-hammond").correlation, equal_correlation(3, -0.5), np.eye(1)
    model = fit_exact(Spec([UNIFORM] * 7, block_diag(*blocks)))
    assert model.constructions == (Construction.NORTA_LIKE_BOARD, Construction.SPHERES)
    check_samples(model, 20_000)


def test_a_mix_of_smaller_arrangements_is_exact_too(make, check_samples):
    counts = make([marginal("poisson", mu=1)] * 3, -0.46, "spearman")
    model = run_to_end(norta_like._mix_of_arrangements(counts, 2**13))
    assert model.worst_error < 1e-9
    check_samples(model, 20_000)


@pytest.mark.filterwarnings("ignore::norta_core.TailWarning")
def test_without_the_time_the_quick_model_is_given_with_a_warning():
    with pytest.warns(NortaWarning, match="quickest one instead: a sphere"):
        assert fit_exact(example("li-hammond"), seconds=0).worst_error < 1e-9
    with pytest.raises(NortaError, match="norta-like, quick"):
        fit_exact(example("li-hammond"), prefer="spheres")


def test_totals_agree_with_a_closed_form_and_noise_raises_no_alarm(make):
    independent = fit_quietly(make([EXPON] * 4, 0))
    tail = compare_totals(independent, fit_quietly(make([EXPON] * 4, 1)))
    shares = np.array(tail.percentiles) / 100
    assert tail.exact == pytest.approx(stats.gamma(4).ppf(shares), rel=0.01)
    assert tail.repaired == pytest.approx(4 * stats.expon.ppf(shares), rel=0.03)
    assert tail.far.all()
    wild = [fit_quietly(make([marginal("cauchy")] * 8, rho, "spearman")) for rho in (0.3, 0.31)]
    assert not compare_totals(*wild).is_far


def test_a_fixed_cost_does_not_hide_a_change(make):
    costs = [marginal("norm", loc=1e6)] * 2
    assert compare_totals(fit_quietly(make(costs, 0)), fit_quietly(make(costs, 0.5))).is_far
