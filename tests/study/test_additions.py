"""A user's own estimator, target, loss, prior, plan and measure, against closed forms."""

import numpy as np
import pytest
from engine import Rate, draw, estimate
from fits import values
from scipy import integrate, special, stats

import reprotables as rt

BASE = {"family": Rate, "truth": {"rate": 0.5}, "designs": [rt.TypeII(20, 8)]}
SAMPLES = draw(Rate, [0.5], rt.TypeII(20, 8), 120)
EXPOSURE = (SAMPLES.times * (SAMPLES.failed + SAMPLES.removed)).sum(axis=0)
ENGINES = {
    "quadrature": (rt.Quadrature(60, 25), 1e-3),
    "gibbs": (rt.Gibbs(6000, 1000), 0.02),
    "metropolis": (rt.Metropolis(6000, 1000), 0.02),
}


def results(replications=4000, **changes):
    study = rt.Study(**BASE | changes, replications=replications)
    return rt.run(study, jobs=1).set_index(["method", "target", "measure"])


def z(rows, key, expected):
    return (rows.value[key] - expected) / rows.mcse[key]


def unbiased(sample):
    return (sample.failures - 1) / np.sum(sample.times * (sample.failed + sample.removed))


def test_a_plain_function_gives_every_target():
    def pivot(sample, level):
        tails = stats.gamma(8).ppf([(1 - level) / 2, (1 + level) / 2])
        return tails * unbiased(sample) / 7

    estimators = [rt.MaximumLikelihood(), unbiased, rt.EachSample(pivot, interval=True)]
    life = rt.Derived("life", lambda rate: 1 / rate)
    rows = results(estimators=estimators, targets=["rate", life], level=0.8)
    assert abs(z(rows, ("unbiased", "rate", "mse"), 0.25 / 6)) < 4
    assert (
        abs(z(rows, ("unbiased", "rate", "mean"), 0.5)) < 4 < z(rows, ("mle", "rate", "mean"), 0.5)
    )
    assert abs(z(rows, ("unbiased", "life", "mean"), 16 / 7)) < 4
    assert abs(z(rows, ("pivot", "rate", "cp"), 80)) < 4


def test_a_sample_without_an_estimate_is_counted():
    def timid(sample):
        assert (sample.failed + sample.removed > 0).all() and sample.units == 6
        return {"rate": sample.failures / 6} if sample.failures else None

    row = results(estimators=[timid], designs=[rt.TypeI(6, 0.5)]).loc["timid", "rate", "mean"]
    share = 1 - np.exp(-1.5)
    assert abs(row.used / 4000 - share) < 4 * (share * (1 - share) / 4000) ** 0.5
    assert row.flag == "no-estimate"


def test_each_estimator_has_its_own_random_stream():
    first, second = (rt.EachSample(lambda sample, rng: rng.random(), name) for name in "ab")
    both, alone = results(50, estimators=[first, second]), results(50, estimators=[second])
    assert both.loc["b"].equals(alone.loc["b"])
    assert both.value["a", "rate", "mean"] != both.value["b", "rate", "mean"]


class Root(rt.Loss):
    name = "root"

    def estimate(self, posterior):
        return np.sqrt(posterior.expect(np.square))


class Halfway(rt.Loss):
    name = "halfway"

    def estimate(self, posterior):
        return (posterior.mean + posterior.mle) / 2


@pytest.mark.parametrize(("engine", "tolerance"), ENGINES.values(), ids=ENGINES)
def test_a_loss_under_each_engine(engine, tolerance):
    found = estimate(rt.Bayes(rt.Gamma(2, 1), engine, [Root(), Halfway()]), Rate, SAMPLES)
    rate = 1 + EXPOSURE
    for method, exact in [("root", 110**0.5 / rate), ("halfway", (10 / rate + 8 / EXPOSURE) / 2)]:
        errors = found.of(f"bayes-{method}") / exact - 1
        assert np.sqrt(np.mean(errors**2)) < tolerance
    assert np.mean(found.of("bayes-root") * rate / 10 - 1) > 0.04


def test_a_loss_under_lindley():
    found = estimate(rt.Lindley(rt.Gamma(2, 1), [Root()]), Rate, SAMPLES).of("lindley-root")
    mle = 8 / EXPOSURE
    assert found == pytest.approx(mle * np.sqrt(1 + (1 + 2 * (2 - mle)) / 8), rel=1e-4)


class Hump(rt.Prior):
    lower, upper = 0.4, 0.9

    def log_density(self, x):
        return np.log((x - 0.4) * (0.9 - x))


class Box(rt.Prior):
    lower, upper = 0.6, 5

    def log_density(self, x):
        return np.where((x > 0.6) & (x < 5), 0, -np.inf)


class HalfCauchy(rt.Prior):
    def log_density(self, x):
        return -np.log1p(x**2)


@pytest.mark.parametrize("prior", [Hump(), Box(), HalfCauchy()], ids=str)
@pytest.mark.parametrize(("engine", "tolerance"), ENGINES.values(), ids=ENGINES)
def test_a_prior_under_each_engine(prior, engine, tolerance):
    rates = np.linspace(max(prior.lower, 0), min(prior.upper, 8), 20_001)[1:-1, None]
    weight = np.exp(prior.log_density(rates)) * rates**8 * np.exp(-rates * EXPOSURE)
    exact = (rates * weight).sum(axis=0) / weight.sum(axis=0)
    found = estimate(rt.Bayes(prior, engine), Rate, SAMPLES)
    assert np.sqrt(np.mean((found.of("bayes-se") / exact - 1) ** 2)) < tolerance
    assert found.of("hpd", "lower").min() >= prior.lower * (1 - 1e-6)
    assert np.sqrt(np.mean((8 / EXPOSURE / exact - 1) ** 2)) > 0.04


def test_bounds_on_two_parameters_of_which_one_is_real():
    class Flat(rt.Prior):
        def __init__(self, lower, upper):
            self.lower, self.upper = lower, upper

        def log_density(self, x):
            return 0

    times = np.array([0.4, 0.9, 1.3, 2.2, 2.6])
    found = values(
        times, "lognormal", method="bayes", prior={"mu": Flat(0.4, 2), "sigma": Flat(1, 3)}
    )

    def moment(a, b):
        def density(sigma, mu):
            return (
                mu**a * sigma ** (b - 5) * np.exp(-np.sum((np.log(times) - mu) ** 2) / 2 / sigma**2)
            )

        return integrate.dblquad(density, 0.4, 2, 1, 3)[0]

    assert found["bayes-se", "mu", "estimate"] == pytest.approx(moment(1, 0) / moment(0, 0), 1e-3)
    assert found["bayes-se", "sigma", "estimate"] == pytest.approx(
        moment(0, 1) / moment(0, 0), 1e-3
    )


def test_a_target_of_either_sign_under_every_method():
    sample, index = SAMPLES[:1], rt.Derived("index", lambda rate: 1 - 2 * rate)
    options = {"prior": rt.Gamma(2, 1), "interval": ["wald", "log-wald", "profile", "hpd"]}
    found = values(
        sample, Rate, targets=index, method=["mle", "mps", "lindley", "bayes"], **options
    )
    for (method, target, measure), value in found.items():
        if target == "index" and method[:3] != "log":
            of_rate = found[
                method, "rate", {"lower": "upper", "upper": "lower"}.get(measure, measure)
            ]
            expected = 2 * of_rate if measure == "se" else 1 - 2 * of_rate
            assert value == pytest.approx(expected, abs=3e-3), (method, measure)
    assert found["profile", "index", "lower"] < 0 < found["profile", "index", "upper"]
    assert found["log-wald", "index", "lower"] == pytest.approx(found["wald", "index", "lower"])


def test_a_skewed_target_of_either_sign_has_its_posterior_quantiles():
    target = rt.Derived("g", lambda rate: rate**-3.0 - 8)
    study = rt.Study(
        family=Rate,
        datasets=[rt.Dataset("sample=1", SAMPLES[:1])],
        targets=[target],
        estimators=[rt.Bayes(rt.Gamma(2, 1), equal_tails=True)],
    )
    rows = rt.run(study, jobs=1).set_index("measure").value
    exact = target.function(stats.gamma(10, scale=1 / (1 + EXPOSURE[0])).ppf([0.975, 0.025]))
    assert [rows["lower"], rows["upper"]] == pytest.approx(exact, abs=0.03 * np.ptp(exact))


def test_a_positive_target_has_limits_on_the_log_scale():
    mean = rt.Derived("mean", lambda shape, scale: scale * special.gamma(1 + 1 / shape))
    found = values([0.1, 0.9, 8.0], "weibull", targets=mean, interval="log-wald")
    ends = [found["log-wald", "mean", end] for end in ("lower", "upper")]
    assert np.prod(ends) ** 0.5 == pytest.approx(found["mle", "mean", "estimate"])


class Lossy(rt.Plan):
    n = 15

    def draw(self, law, samples, rng):
        life, loss = law.lifetimes(self.n, samples, rng), rng.exponential(4, (self.n, samples))
        return rt.Sample.of_many(np.minimum(life, loss), life <= loss, life > loss)


def test_a_plan():
    # The failures are binomial with chance 2/3, apart from the exposure, which is gamma.
    rows = results(designs=[Lossy()])
    assert set(rows.design) == {"plan=Lossy"}
    assert abs(z(rows, ("mle", "rate", "mean"), 10 * 0.75 / 14)) < 4
    assert z(rows, ("mle", "rate", "mean"), 0.5) > 4


def test_rows_without_units_are_left_out_of_many_samples():
    assert rt.Sample.of_many([[1], [2]], failed=[[1], [0]]).removed.tolist() == [[0], [1]]
    sample = rt.Sample.of_many([[3, 2], [np.inf, 1], [1, 5]], [[1, 1], [0, 1], [1, 0]], 0)
    assert sample.times.tolist() == [[1, 1], [3, 2]] and sample.units.tolist() == [2, 2]


def test_a_measure_and_its_monte_carlo_error():
    spread = rt.Measure("spread", lambda estimate: (estimate, estimate**2), lambda a, b: b - a * a)
    low = rt.Measure("low", lambda upper, truth: upper < truth)
    changes = {"family": "exponential", "truth": {"scale": 2.0}, "measures": [spread, low]}
    rows = results(20_000, **changes)
    assert abs(z(rows, ("mle", "scale", "spread"), 0.5)) < 4
    assert rows.mcse["mle", "scale", "spread"] == pytest.approx(0.5 * (2.75 / 20_000) ** 0.5, 0.08)
    share = stats.gamma(8, scale=1 / 8).cdf(1 / (1 + 1.959964 / 8**0.5))
    assert abs(z(rows, ("wald", "scale", "low"), share)) < 4


def kind(base, **members):
    return type("Mine", (base,), members)()


def batched(function):
    return kind(
        rt.Estimator, point_methods=("mine",), estimate=lambda _, batch, rng: function(batch)
    )


def loss(function, name="mine"):
    return rt.Bayes(rt.Gamma(1, 1), losses=[kind(rt.Loss, name=name, estimate=function)])


def prior(function):
    return rt.Bayes(kind(rt.Prior, log_density=function))


def one(function):
    return rt.EachSample(function, "mine")


GLOBAL = np.random.default_rng(0)
MISTAKES = [
    ("estimators", lambda sample: 1, "needs a name"),
    ("estimators", one(lambda sample: (1, 2)), "must return one number for rate"),
    ("estimators", one(lambda sample: {"rat": 1}), "Did you mean 'rate'"),
    ("estimators", one(lambda sample: {"rate": "a"}), "must return one number for rate"),
    ("estimators", one(lambda sample: 1 / 0), "mine fails: ZeroDivisionError.*return None"),
    ("estimators", one(lambda sample, seed: 1), "unknown argument of mine: 'seed'"),
    ("estimators", one(lambda sample: GLOBAL.random()), "from its argument rng"),
    ("estimators", rt.EachSample(lambda _: (3, 1), "mine", interval=True), "in reverse"),
    ("estimators", rt.MaximumLikelihood, r"write MaximumLikelihood\(...\)"),
    ("estimators", kind(rt.Estimator), "must name its methods"),
    ("estimators", kind(rt.Estimator, point_methods=("mine",)), "must define estimate"),
    ("estimators", batched(lambda b: {("mine", "rate", "estimate"): 1.0}), "for each sample"),
    ("estimators", batched(lambda b: b.plug_in("other", [np.ones(3)])), "unknown method"),
    ("estimators", loss(lambda _, posterior: 1.0), "one estimate for each sample"),
    ("estimators", loss(lambda _, posterior: posterior.expect(float)), "the loss mine fails"),
    ("estimators", loss(lambda _, posterior: posterior.mean, None), "needs a name"),
    ("estimators", prior(lambda _, x: np.log(1 - x)), "set its `lower` and `upper`"),
    ("estimators", prior(lambda _, x: -np.sum(x)), "for each value of rate"),
    ("estimators", prior(lambda _, x: 1 if x > 1 else 0), "use np.log and np.where"),
    ("targets", rt.Derived("g", lambda a, b: a), "the target g fails.*It takes rate"),
    ("targets", rt.Derived("g", lambda rate: 1), "one number for each set"),
    ("targets", rt.Derived("rate", np.sqrt), "is taken"),
    ("targets", rt.Derived("g", lambda rate: np.log(rate - 1)), "at the true parameters"),
    ("targets", rt.Derived("=1+1", np.sqrt), "name a target"),
    ("designs", kind(rt.Plan), "must define draw"),
    ("designs", kind(rt.Plan, draw=lambda *_: np.ones(3)), "must return Sample.of_many"),
    ("designs", kind(rt.Plan, draw=lambda *x: rt.Sample.of_many(GLOBAL.random((4, x[2])))), "rng"),
    ("measures", rt.Measure("m", lambda estimates: estimates), "Did you mean 'estimate'"),
    ("measures", rt.Measure("m", lambda estimate: estimate.mean()), "averaged for you"),
    ("measures", rt.Measure("m", lambda estimate, upper: upper), "or else lower and upper"),
    ("measures", rt.Measure("m", lambda estimate: (estimate, estimate)), "give a `then`"),
    ("measures", rt.Measure("m", lambda estimate: estimate, lambda a, b: a), "`then` of the"),
    ("measures", rt.Measure("mse", lambda estimate: estimate), "exists already"),
    ("findings", rt.Finding("F1", "", "", rt.Where(tabel="1")), "Did you mean 'table'"),
    ("findings", rt.Finding("F1", "", "", rt.Where(table="9")), "selects no cell"),
]


@pytest.mark.parametrize(("keyword", "wrong", "message"), MISTAKES, ids=[x[2] for x in MISTAKES])
def test_a_mistake_is_named_when_the_study_is_made(keyword, wrong, message):
    with pytest.raises(rt.InputError, match=message):
        rt.Study(**BASE | {keyword: [wrong]})


def test_a_target_may_not_name_the_parameters_in_another_order():
    def study(function):
        targets = [rt.Derived("ratio", function)]
        truth = {"shape": 1, "scale": 2}
        return rt.Study(family="weibull", truth=truth, designs=[rt.Complete(9)], targets=targets)

    study(lambda shape, scale: shape / scale)
    with pytest.raises(rt.InputError, match="in the order shape, scale"):
        study(lambda scale, shape: shape / scale)


def test_a_shifted_censoring_law_has_its_own_label():
    laws = stats.expon(3), stats.expon(scale=3)
    labels = [rt.RandomCensoring(10, law).label["censoring"] for law in laws]
    assert labels == ["expon(3) from 3", "expon(3)"]
