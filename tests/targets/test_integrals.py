"""The mean life and the entropy of every family, against adaptive quadrature."""

import numpy as np
import pytest
from engine import Rate
from scipy import integrate

import reprotables as rt
from reprotables.lifetimes import FAMILIES


@pytest.mark.parametrize("family", [*FAMILIES.values(), Rate()], ids=repr)
def test_against_quadrature(family):
    parameters = (1.7, 0.8, 1.3)[: len(family.parameters)]

    def expected(function):
        def integrand(log_x):
            height = family.log_density(np.exp(log_x), *parameters)
            return np.nan_to_num(function(np.exp(log_x), height) * np.exp(height + log_x))

        top = min(60, np.log(family.longest_life))
        with np.errstate(all="ignore"):
            return integrate.quad(
                integrand, -40, top, points=[-3, -1, -0.1, 2, 5][: 3 + 2 * (top > 0)], limit=200
            )[0]

    batch = [np.full((2, 3), x, np.float32) for x in parameters]
    assert rt.MeanLife().value(family, batch) == pytest.approx(expected(lambda x, _: x), rel=1e-5)
    assert rt.Entropy().value(family, batch) == pytest.approx(expected(lambda _, f: -f), abs=1e-5)


def test_a_heavy_tail():
    shapes, family = np.array([0.9, 1.05, 2.0]), rt.as_family("loglogistic")
    means = rt.MeanLife().value(family, [shapes, np.ones(3)])
    assert means == pytest.approx([np.inf, *(1 / np.sinc(1 / shapes[1:]))], rel=1e-5)


def test_in_a_study_the_entropy_of_an_exponential_law_has_its_exact_bias():
    study = rt.Study(
        family="exponential",
        truth={"scale": 0.3},
        designs=[rt.TypeII(20, 5)],
        targets=[rt.Entropy(), rt.MeanLife()],
        replications=4000,
    )
    bias = rt.run(study, jobs=1).query("measure == 'bias'").set_index("target")
    exact = [25 / 12 - np.euler_gamma - np.log(5), 0]
    assert (np.abs(bias.value - exact) < 4 * bias.mcse).all()
    assert bias.value["entropy"] < -8 * bias.mcse["entropy"]
