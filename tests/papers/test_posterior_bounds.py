"""The bounds of ew-pt2c: their constants, and quadrature on samples that might break them."""

import numpy as np
import pytest
from engine import ROOT, draw, estimate, modules_of
from scipy.optimize import brentq

import reprotables as rt
from reprotables.report.output import open_audit

LIMITS = modules_of("ew-pt2c")["limits"]
TRUTH = {"alpha": 1.7, "beta": 1.5, "lambda": 0.9}


def test_the_constants():
    assert LIMITS["least_length"]() == pytest.approx(3.8512, abs=1e-4)
    for target, m, expected in [
        ("alpha", 5, (21, 31, 51)),
        ("beta", 5, (11.6, 15.0, 33.8)),
        ("beta", 10, (26.6, 31.3, 54.8)),
        ("lambda", 5, (111.7, 171.0, 310.3)),
    ]:
        found = [LIMITS["most_information"](target, n, m) for n in (20, 30, 50)]
        assert found == pytest.approx(expected, abs=0.11)


@pytest.mark.parametrize(("linear", "holds"), [(2.2, True), (1.8, False)])
def test_the_inequality_behind_the_bound_for_lambda(linear, holds):
    z, margins = LIMITS["Z"], []
    t, _, r, k = LIMITS["unit_terms"](z)
    for alpha in np.geomspace(1e-7, 100, 200):

        def slope(x, alpha=alpha):
            return 1 - np.exp(x) + (alpha - 1) * np.exp(x) / np.expm1(np.exp(x))

        y = z - (brentq(slope, -1, 3) if alpha > 1 else 0)
        unit = -y * (1 - r - t + alpha * r) + 0.3, y * y * (t + (alpha - 1) * k)
        prior = y * (1.5 * t - 1) + 3, y * y * 1.5 * t
        for q, curvature in (unit, prior):
            margins += [q.min(), np.min(linear * q + 0.02 * q * q - curvature)]
    assert (min(margins) >= 0) == holds


@pytest.mark.parametrize(("n", "m", "scheme"), [(20, 5, "15, 0*4"), (50, 10, "0*9, 40")])
@pytest.mark.parametrize("power", [1, 0.02, 4], ids=["as stated", "nearly tied", "spread out"])
def test_no_posterior_breaks_the_bounds(n, m, scheme, power):
    drawn = draw("ew", tuple(TRUTH.values()), rt.Progressive(n, m, scheme), 6)
    sample = rt.Sample(drawn.times**power, drawn.failed, drawn.removed, drawn.unobserved)
    prior = {name: rt.Gamma(1, rate) for name, rate in TRUTH.items()}
    bayes = rt.Bayes(prior, rt.Quadrature(36), [rt.SquaredError(), rt.Linex(0.25)])
    found, slack = estimate(bayes, "ew", sample), []
    for name in TRUTH:
        information = LIMITS["most_information"](name, n, m)
        width = np.log(found["hpd", name, "upper"] / found["hpd", name, "lower"])
        slack.append(width.min() / np.log(LIMITS["least_ratio"](information)))
        means, tilted = (found[method, name, "estimate"] for method in bayes.point_methods)
        assert (tilted < [LIMITS["highest_linex"](mean, information) for mean in means]).all()
    assert 1 < min(slack) < 6  # they hold, and are no empty bounds


def test_the_printed_numbers_that_break_them():
    found = open_audit(ROOT / "outputs", "ew-pt2c").comparisons.values()
    assert sum("times the lower" in x.reason for x in found) == 162
    assert sum("has LINEX below" in x.reason for x in found) == 26
