"""A user's code cannot change the engine's arrays, or draw from NumPy's global generator."""

import cloudpickle
import numpy as np
import pytest
from engine import Rate
from scipy import stats

import reprotables as rt

BASE = {"family": Rate, "truth": {"rate": 0.5}, "designs": [rt.TypeII(20, 8)], "replications": 30}
PRIOR, DATA = rt.Gamma(2, 1), rt.Sample.of([0.4, 0.9, 1.3, 2.2])


def run(**changes):
    return rt.run(rt.Study(**BASE | changes), protocol="both", jobs=1)


def own(base, **members):
    return type("Mine", (base,), members)()


def estimator(function):
    def estimate(self, batch, rng):
        return batch.plug_in("mine", [function(batch)])

    return own(rt.Estimator, point_methods=("mine",), estimate=estimate)


def loss(function):
    return own(rt.Loss, name="mine", estimate=lambda _, posterior: function(posterior))


def finding(recipe):
    return [rt.Finding("F1", "", "", rt.Where(method="mle"), recipe=recipe)]


def doors(act):
    """For each door, a study whose code does `act` to an array that it is given."""

    def from_estimates(rerun):
        estimate = act(rerun.estimates["mle", "rate", "estimate"])
        return rerun.summarise("mle", "rate", estimate=estimate)

    def from_data(rerun):
        return {("mle", "rate", "estimate"): 1 / act(next(iter(rerun.samples())).times).mean()}

    def only_in_a_run(batch):  # a trial has three samples
        times = batch.sample.times
        return (act(times) if len(batch.sample) > 3 else times)[0]

    class Mixed:
        @staticmethod
        def log_density(x):
            return -act(x)

    mean, mle = loss(lambda posterior: act(posterior.mean)), loss(lambda x: act(x.mle))
    return {
        "estimator": {"estimators": [estimator(lambda batch: act(batch.sample.times)[0])]},
        "estimator, by its counts": {
            "estimators": [estimator(lambda b: act(b.sample.failed).sum() / b.sample.times[0])]
        },
        "estimator, later": {"estimators": [estimator(only_in_a_run)]},
        "loss": {"estimators": [rt.Bayes(PRIOR, losses=[mean])]},
        "loss, by its MLE": {"estimators": [rt.Lindley(PRIOR, [mle])]},
        "loss, by an expectation": {
            "estimators": [rt.Lindley(PRIOR, [loss(lambda posterior: posterior.expect(act))])]
        },
        "prior": {"estimators": [rt.Bayes(own(rt.Prior, log_density=lambda _, x: -act(x)))]},
        "prior, from a mixin": {"estimators": [rt.Bayes(type("Mine", (Mixed, rt.Prior), {})())]},
        "target": {"targets": [rt.Derived("mine", act)]},
        "target, as a class": {
            "targets": [
                own(rt.Target, name="g", value=lambda _, family, given: act(np.asarray(given[0])))
            ]
        },
        "measure": {"measures": [rt.Measure("mine", lambda estimate: act(estimate))]},
        "family": {"family": own(Rate, log_survival=lambda _, x, rate: -rate * act(x))},
        "family, in its start": {"family": own(Rate, start=lambda _, s: (1 / act(s.times)[-1],))},
        "family, in its quantile": {
            "family": own(Rate, quantile=lambda _, p, rate: -np.log1p(-act(p)) / rate)
        },
        "recipe": {"findings": finding(from_estimates)},
        "recipe, on data": {
            "designs": [],
            "datasets": [rt.Dataset("sample=1", DATA)],
            "findings": finding(from_data),
        },
    }


def in_place(x):
    x *= 1
    return x


def drawing(x):
    stats.expon.rvs()
    return x


def seeding(x):
    np.random.seed(1)  # noqa: NPY002
    return drawing(x)


@pytest.mark.parametrize("door", doors(None))
@pytest.mark.parametrize(
    ("act", "cause"),
    [(in_place, r"writes to an array .* read-only.*x\.copy"), (drawing, "uses NumPy's global")],
)
def test_it_is_refused_through_every_door(door, act, cause):
    with pytest.raises(rt.InputError, match=f"the {door.partition(',')[0]} [\\w ]+ {cause}"):
        run(**doors(act)[door])


@pytest.mark.parametrize("door", doors(None))
def test_work_on_a_copy_is_accepted(door):
    assert run(**doors(lambda x: in_place(np.array(x)))[door]).value.notna().any()


def test_seeding_the_global_generator_does_not_hide_it():
    plan = own(rt.Plan, draw=lambda _, *given: seeding(rt.Complete(5).draw(*given)))
    for _ in range(2):
        with pytest.raises(rt.InputError, match="the plan Mine uses NumPy's global"):
            run(designs=[plan])


def test_a_class_stays_guarded_on_a_worker():
    sent = cloudpickle.loads(cloudpickle.dumps(own(rt.Prior, log_density=lambda _, x: in_place(x))))
    with pytest.raises(rt.InputError, match="read-only"):
        sent.log_density(np.ones(2))


def test_what_an_estimator_may_change_is_its_own():
    def in_logs(sample):
        return -1 / np.log(sample.times, out=sample.times).mean()

    def spoil(batch):
        batch.maximum().peak.point[:] = 0
        return batch.sample.times[0]

    alone, after = run(), run(estimators=[in_logs, estimator(spoil), rt.MaximumLikelihood()])
    assert list(after.query("method == 'mle'").value) == list(alone.query("method == 'mle'").value)


@pytest.mark.parametrize(
    ("function", "given"),
    [
        (lambda batch: batch.sample.times[:1].T, r"the shape \(3, 1\) for 3 samples"),
        (lambda batch: batch.sample.times.T, r"the shape \(3, 8\) for 3 samples"),
        (lambda batch: batch.sample.times.sum(axis=1), r"the shape \(8,\) for 3 samples"),
        (lambda batch: np.ones((3, 1)) if len(batch.sample) > 3 else np.ones(3), "for 30 samples"),
        (lambda batch: [None] * len(batch.sample), "the type object"),
    ],
)
def test_a_result_of_the_wrong_shape_is_named(function, given):
    with pytest.raises(rt.InputError, match=f"the estimator mine must give one number.*{given}"):
        run(estimators=[estimator(function)])


@pytest.mark.parametrize("answer", [[[1, 1, 1], [2, 2, 2]], [[1, 2], [1, 2], 1], [1, 2, 3]])
def test_limits_of_the_wrong_shape_are_named(answer):
    truth = dict.fromkeys(rt.as_family("ew").parameters, 1)
    limits = rt.EachSample(lambda _: answer, "mine", interval=True)
    with pytest.raises(rt.InputError, match="mine must return a pair"):
        run(family="ew", truth=truth, estimators=[limits])


@pytest.mark.parametrize(
    "plan",
    [
        rt.TypeIHybrid(20, 12, 2),
        rt.GeneralProgressive(20, 10, 2, "5, 0*6, 5"),
        rt.ProgressiveInterval(40, [1, 2, 4], [3, 3]),
    ],
    ids=repr,
)
def test_an_estimator_may_fit_the_sample_that_it_is_handed(plan):
    def refit(sample):
        assert (sample.ended + sample.removed).sum() == sample.units
        return rt.fit(sample, "exponential").estimates.value[0] ** -1

    rows = run(designs=[plan], estimators=[refit, rt.MaximumLikelihood()], replications=5)
    means = rows.query("measure == 'mean'").set_index("method").value
    assert means["refit"] == pytest.approx(means["mle"], rel=1e-6)


@pytest.mark.parametrize("ids", [("1a", "1A"), ("1", "1-medians"), ("é", "E\u0301")])
def test_ids_that_would_share_a_file_are_refused(ids):
    cells = rt.quantities(BASE["designs"], "mle", "rate", "mse")
    with pytest.raises(rt.InputError, match="would share their files"):
        run(tables=[rt.Table(each, "", cells) for each in ids])
    with pytest.raises(rt.InputError, match="figure 'a' and the figure 'A'"):
        run(figures=[rt.Curves(each, "", [{"rate": 1}], 2) for each in "aA"])
