"""Values for the five papers' models and data that were computed apart from this engine."""

import numpy as np
import pytest
from engine import ROOT, draw, estimate, modules_of, rng
from numpy.testing import assert_allclose

import reprotables as rt
from reprotables.lifetimes import as_family
from reprotables.likelihood import goodness
from reprotables.likelihood.information import cramer_rao
from reprotables.likelihood.maximise import maximise
from reprotables.likelihood.objective import objective
from reprotables.targets import as_targets

ML, FINE = rt.MaximumLikelihood(intervals=("wald", "profile")), rt.Quadrature(200, 40)
SE = rt.SquaredError()


def data(study, name, **options):
    return rt.read_sample(ROOT / "studies" / study / "data" / f"{name}.csv", **options)


def top(name, sample, kind="likelihood"):
    return maximise(objective(as_family(name), sample, kind))


def digits(actual, expected, decimals):
    assert_allclose(np.squeeze(actual), expected, rtol=0, atol=1.01 * 10.0**-decimals)


def at(name, parameters, time):
    return [
        target.value(as_family(name), parameters) for target in (rt.Survival(time), rt.Hazard(time))
    ]


def within_error(found, method, shares, samples):
    """Shares of samples at each limit law, against others measured on 2000 samples or more."""
    for limit, percent in shares.items():
        error = np.sqrt(percent * (100 - percent) * (1 / samples + 1 / 2000))
        assert abs(100 * found.share(method, f"limit:{limit}") - percent) <= 3.5 * error + 0.5


def stored(study, *designs):
    rows = rt.run(study, designs=designs, protocol="as-run", jobs=1)
    return rows.set_index(["design", "method", "target", "measure"]).value


def test_ier():
    digits(at("ier", (1.5, 1), 0.8), [0.7026855, 1.5539087], 7)
    digits(top("ier", data("ier-gpt2c", "head-neck")).parameters(), [0.351272, 0.111147], 6)
    one, two, three = (data("ier-gpt2c", f"sample-{i}", unobserved=3) for i in (1, 2, 3))
    found = estimate(ML, "ier", one, at=0.5)
    digits(found.of("mle"), [0.3557929, 0.1777172, 0.7862964, 0.9767603], 7)
    digits(found.of("mle", "se"), [0.0691798, 0.0576349, 0.0527656, 0.1624235], 7)
    digits(top("ier", one).peak.value, -83.803633, 6)
    digits(top("ier", two).parameters(), [0.3331274, 0.1421918], 7)
    digits(top("ier", three).parameters(), [0.3544041, 0.1492164], 7)

    losses = (SE, rt.Linex(-0.5, "neg"), rt.Linex(0.5, "pos"))
    found = estimate(rt.Bayes(rt.Gamma(1e-4, 1e-4), FINE, losses), "ier", one, at=0.5)
    digits(found.of("bayes-se"), [0.3509423, 0.1750848, 0.7801296, 0.9620611], 7)
    digits([found.of("bayes-neg")[0], found.of("bayes-pos")[0]], [0.3521385, 0.3497585], 7)
    limits = [found.of("hpd", end)[0] for end in ("lower", "upper")]
    assert_allclose(limits, [0.222157, 0.488680], atol=2e-5)  # either side is good to 1e-5


def test_ier_recipes():
    as_run = stored("ier-gpt2c", "sample=2")
    digits(
        [as_run["sample=2", "mle", p, "estimate"] for p in ("vartheta", "theta")],
        [0.431863, 0.164786],
        6,
    )


@pytest.mark.parametrize(("chains", "apart"), [(200, 1), (3, 50)])
def test_iers_pooled_window_is_that_of_all_the_draws(chains, apart):
    pooled = modules_of("ier-gpt2c")["recipes"]["_pooled"]
    for seed in (1, 2):  # other draws must not get the remembered answer
        draws = rng(seed).gamma(3, size=(chains, 120)) + apart * rng(seed).random((chains, 1))
        ordered = np.sort(draws := draws.astype(np.float32), axis=None)
        span = int(0.95 * draws.size)
        lengths, found = ordered[span:] - ordered[:-span], pooled(draws)
        assert found["ail"].value == lengths.min() and found["ail"].mcse > 0
        assert found["cp"].value == pytest.approx((lengths.argmin() + span + 1) / draws.size)


def test_eme():
    family = as_family("eme")
    digits(
        [*at("eme", (1.5, 0.5), 0.8), family.quantile(0.5, 1.5, 0.5)],
        [0.6725575, 0.9931596, 1.0688028],
        7,
    )
    digits(
        [*at("eme", (3, 0.5), 0.8), family.quantile(0.5, 3, 0.5)],
        [0.8927814, 0.4899688, 1.4764339],
        7,
    )
    sample = rt.read_sample(ROOT / "tests" / "data" / "eme-sample.csv")  # simulated: n=50, m=20
    digits(objective(family, sample)(np.log([1.5, 0.5])[:, None, None]), -31.560791, 6)
    digits(top("eme", sample).peak.value, -30.819328, 6)
    found = estimate(ML, "eme", sample, at=0.8)
    digits(found.of("mle"), [1.045710, 0.661545, 0.675635, 0.803728], 6)
    digits(found.of("mle", "se"), [0.316958, 0.191146, 0.0597319, 0.217907], 6)

    found = estimate(
        rt.Bayes({"alpha": rt.Gamma(6, 4), "beta": rt.Gamma(15, 30)}, FINE), "eme", sample, 0.8
    )
    digits(found.of("bayes-se"), [1.274665, 0.567357, 0.658827, 0.944280], 6)
    limits = [found.of("hpd", end)[:2] for end in ("lower", "upper")]
    assert_allclose(limits, [[0.804, 0.399], [1.789, 0.751]], atol=0.003)
    vague = {"alpha": rt.Gamma(0, 0), "beta": rt.Gamma(0, 0, upper=1000)}
    found = estimate(rt.Bayes(vague, FINE), "eme", sample, at=0.8)
    digits(found.of("bayes-se"), [1.018887, 0.770292, 0.675350, 0.782242], 6)


def test_nh():
    family = as_family("nh")
    thresholds = family.quantile(np.array([0.4, 0.8]), 1.5, 0.5)
    digits(thresholds, [0.63333568, 1.7907747], 7)
    digits(np.exp(family.log_hazard(thresholds, 1.5, 0.5)), [0.86059611, 1.0325480], 7)

    complete = data("nh-t2phc", "aircon")
    found, maximum = estimate(ML, "nh", complete), top("nh", complete)
    assert_allclose(found.of("mle"), [0.5985246, 0.04339070], rtol=1e-6)
    assert_allclose(found.of("mle", "se"), [0.1837601, 0.02776922], rtol=2e-6)
    digits([maximum.peak.value, maximum.limit_fits[0].peak.value], [-151.581500, -159.738663], 6)
    digits(maximum.limit_fits[0].parameters(), 0.007096571, 9)
    distance = goodness.ks_distance(family, found.of("mle"), complete)
    digits([distance, goodness.ks_p_value(distance, 30, "asymptotic")], [0.1318778, 0.673822], 6)

    found = estimate(ML, "nh", data("nh-t2phc", "aircon-scheme-I"), at=50)
    assert_allclose(found.of("mle"), [0.5555995, 0.03805542, 0.4458598, 0.01316752], rtol=1e-6)
    assert_allclose(found.of("mle", "se")[:2], [0.2358174, 0.03438745], rtol=5e-6)
    digits([found.of("profile", end)[0] for end in ("lower", "upper")], [0.269679, 2.360282], 6)
    found = estimate(ML, "nh", data("nh-t2phc", "aircon-scheme-II"), at=50)
    assert_allclose(found.of("mle")[:2], [0.5176786, 0.04655959], rtol=1e-6)
    assert_allclose(found.of("mle", "se")[:2], [0.2115644, 0.03627847], rtol=5e-6)
    digits([found.of("wald", end)[2] for end in ("lower", "upper")], [0.2388855, 0.6045093], 6)

    third = data("nh-t2phc", "aircon-scheme-III", units=30, stop_time=50)
    found = estimate(ML, "nh", third)
    assert_allclose(found.of("mle"), [0.4501362, 0.06712230], rtol=1e-6)
    assert_allclose(found.of("mle", "se"), [0.2323117, 0.05969855], rtol=5e-6)
    digits(top("nh", third).peak.value, -87.506151, 6)
    prior = {"alpha": rt.Gamma(1.6, 1), "lambda": rt.Gamma(1, 1.5)}
    found = estimate(rt.Bayes(prior, FINE, (SE, rt.Linex(2))), "nh", third, at=50)
    assert_allclose(found.of("bayes-se"), [0.5429494, 0.1058368, 0.3896057, 0.01413596], rtol=1e-6)
    assert_allclose(
        found.of("bayes-linex"), [0.4556305, 0.09650826, 0.3823427, 0.01410482], rtol=1e-6
    )

    early = top("nh", rt.Sample.of(complete.times[:15, 0], [0] * 14 + [15]))
    assert (early.exists, early.limit) == (False, 0)
    digits(early.supremum, -66.595817, 6)


@pytest.mark.parametrize(
    ("n", "scheme", "time", "percent"),
    [(50, "30, 0*19", 0.6333, 22), (50, "1*10, 2*10", 0.6333, 44), (100, "0*39, 60", 1.7908, 5)],
)
def test_nh_shares_without_an_mle(n, scheme, time, percent):
    sample = draw("nh", (1.5, 0.5), rt.TypeIIProgressiveHybrid(n, n * 2 // 5, scheme, time), 1500)
    within_error(estimate(rt.MaximumLikelihood(), "nh", sample), "mle", {"Gompertz": percent}, 1500)


LAMPS = {
    "lamps": {
        "mle": ([2.341878, 4.247229], 49.298430),
        "mps": ([1.274754, 6.328544], -199.265947),
        "se": [2.59131, 3.17113],
        "ks": 0.0538860,
        "bayes": [[3.974208, 5.140863], [14.867570, 14.397154], [2.461573, 6.897433]],
    },
    "lamps-censored": {
        "mle": ([11.233938, 1.494440], 45.407511),
        "mps": ([4.573040, 2.520959], -174.968843),
        "se": [19.3859, 1.52341],
        "ks": 0.0843515,
        "bayes": [[7.444382, 2.715156], [16.145950, 11.484053], [5.676155, 3.463117]],
    },
}


@pytest.mark.parametrize("name", LAMPS)
def test_ptl(name):
    family, sample, expected = as_family("ptl"), data("ptl-pt2c", name), LAMPS[name]
    for method, kind in (("mle", "likelihood"), ("mps", "spacings")):
        maximum = top("ptl", sample, kind)
        assert_allclose(np.squeeze(maximum.parameters()), expected[method][0], rtol=1e-6)
        digits(maximum.peak.value, expected[method][1], 6)
    found = estimate(rt.MaximumLikelihood(), "ptl", sample)
    assert_allclose(found.of("mle", "se"), expected["se"], rtol=2e-5)
    digits(goodness.ks_distance(family, found.of("mle"), sample), expected["ks"], 7)
    box = rt.Gamma(0, 0, upper=20)
    on_likelihood = estimate(rt.Bayes(box, FINE, (SE, rt.Linex(-1))), "ptl", sample)
    on_spacings = estimate(rt.Bayes(box, FINE, objective="spacings"), "ptl", sample)
    means = [
        on_likelihood.of("bayes-se"),
        on_likelihood.of("bayes-linex"),
        on_spacings.of("bayes-se"),
    ]
    digits(means, expected["bayes"], 6)


def test_ptl_constants_and_recipes():
    family = as_family("ptl")
    digits([family.cdf(0.5, 3, 2), family.quantile(0.5, 3, 2)], [0.083740234, 0.738781416], 9)
    digits(goodness.ks_p_value(0.0538860, 50), 0.997047, 6)
    as_run = stored("ptl-pt2c", "sample=complete", "sample=censored")
    places = [("complete", "alpha"), ("censored", "alpha"), ("censored", "beta")]
    modes = [as_run[f"sample={sample}", "bayes-se", name, "estimate"] for sample, name in places]
    assert_allclose(modes, [3.877192, 3.566430, 2.778762], rtol=1e-5)


@pytest.mark.parametrize(
    ("plan", "ml", "mps"),
    [
        (rt.Complete(10), (36.6, 0), (13.7, 11.6)),
        (rt.Complete(30), (11.9, 0), (4.0, 2.1)),
        (rt.Progressive(10, 5, "1*5"), (47.9, 1.2), (20.5, 17.9)),
        (rt.Progressive(50, 25, "1*25"), (9.0, 0.1), (3.0, 1.3)),
    ],
    ids=repr,
)
def test_ptl_shares_without_an_estimate(plan, ml, mps):
    sample = draw("ptl", (3, 2), plan, 3000)
    for estimator, shares in ((rt.MaximumLikelihood(), ml), (rt.MaximumSpacing(), mps)):
        named = dict(zip(("ridge", "power law"), shares, strict=True))
        within_error(estimate(estimator, "ptl", sample), estimator.method, named, 3000)


FIBRES = {
    "complete": (
        [1.3168459, 0.09281598, 2.4091375],
        [0.597491, 0.0919986, 0.606166],
        [-141.332033, -170.090564, -173.143954],
        [1.437786, 0.123475, 2.503804],
    ),
    "Sc1": (
        [0.4431837, 0.001116984, 5.5324921],
        [0.313072, 0.00485920, 3.076475],
        [-130.583023, -132.006847, -159.254466],
        [0.365848, 0.00721640, 8.381804],
    ),
    "Sc2": (
        [1.3202824, 0.10474499, 2.3030516],
        [0.660924, 0.111621, 0.643035],
        [-130.232341, -153.709311, -156.995747],
        [1.465995, 0.143248, 2.421354],
    ),
    "Sc3": (
        [1.6234749, 0.07607816, 2.1855311],
        [1.045325, 0.116843, 0.856585],
        [-104.002458, -110.764238, -120.106058],
        [1.793965, 0.121932, 2.505128],
    ),
}


@pytest.mark.parametrize("name", FIBRES)
def test_ew(name):
    sample, (mle, se, heights, lindley) = data("ew-pt2c", f"carbon-{name}"), FIBRES[name]
    found, maximum = estimate(rt.MaximumLikelihood(), "ew", sample), top("ew", sample)
    assert_allclose(found.of("mle"), mle, rtol=1e-6)
    assert_allclose(found.of("mle", "se"), se, rtol=1e-5)
    digits([fit.peak.value for fit in (maximum, *maximum.limit_fits)], heights, 6)
    assert_allclose(
        estimate(rt.Lindley(rt.Gamma(0, 0)), "ew", sample).of("lindley-se"), lindley, rtol=1e-5
    )


def test_ew_posteriors():
    sample, losses = data("ew-pt2c", "carbon-complete"), (SE, rt.Linex(0.25))
    found = estimate(rt.Lindley(rt.Gamma(0, 0), losses), "ew", sample)
    assert_allclose(found.of("lindley-linex"), [1.393899, 0.122527, 2.458173], rtol=1e-5)
    found = estimate(rt.Bayes(rt.Gamma(0.001, 0.001), rt.Quadrature(100, 30), losses), "ew", sample)
    assert_allclose(found.of("bayes-se"), [1.46383, 0.124535, 2.511079], rtol=1e-5)
    assert_allclose(found.of("bayes-linex"), [1.391625, 0.122618, 2.460970], rtol=1e-5)
    digits([found.of("hpd", end)[0] for end in ("lower", "upper")], [0.4102, 2.9819], 3)

    tiny = rt.Sample.of([0.2, 0.45, 0.7, 1.1, 1.6], [15, 0, 0, 0, 0])
    maximum = top("ew", tiny)
    assert (maximum.exists, maximum.limit) == (False, 0)
    digits([fit.peak.value for fit in maximum.limit_fits], [-3.270457, -4.172156], 6)
    prior = {"alpha": rt.Gamma(1, 1.7), "beta": rt.Gamma(1, 1.5), "lambda": rt.Gamma(1, 0.9)}
    found = estimate(rt.Bayes(prior, rt.Quadrature(50, 25), losses), "ew", tiny)
    digits(found.of("bayes-se"), [0.905036, 0.750007, 2.382981], 6)
    digits(found.of("bayes-linex"), [0.876670, 0.724295, 2.271650], 6)


@pytest.mark.parametrize(
    ("plan", "variances"),
    [
        (rt.Progressive(20, 5, "15, 0*4"), [9.8232, 3.7309, 0.95023]),
        (rt.TypeII(50, 10), [44.285, 5.3920, 7.1539]),
    ],
    ids=repr,
)
def test_ew_cramer_rao_bounds(plan, variances):
    family = as_family("ew")
    bounds = cramer_rao(family, (1.7, 1.5, 0.9), plan, as_targets(family, None))
    assert_allclose([bound for bound, _ in bounds.values()], variances, rtol=3e-5)


@pytest.mark.parametrize(
    ("plan", "power", "inverse_weibull"),
    [
        (rt.Progressive(20, 5, "15, 0*4"), 76, 13),
        (rt.TypeII(50, 5), 49, 47),
        (rt.Progressive(30, 10, "20, 0*9"), 51, 4),
        (rt.Progressive(30, 10, "1*9, 11"), 48, 27),
    ],
    ids=repr,
)
def test_ew_shares_without_an_mle(plan, power, inverse_weibull):
    found = estimate(rt.MaximumLikelihood(), "ew", draw("ew", (1.7, 1.5, 0.9), plan, 2000))
    within_error(found, "mle", {"power": power, "inverse Weibull": inverse_weibull}, 2000)
