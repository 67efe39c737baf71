"""The study behind the results beside it. Later releases must read both as they are."""

import reprotables as rt

DESIGNS = [rt.Design(rt.TypeII(12, 8)), rt.Design(rt.TypeII(30, 24))]
DATA = rt.Dataset("data=1", rt.Sample.of([0.2, 0.5, 0.9, 1.4, 2.6, 3.1], [0, 0, 1, 0, 0, 2]))
METHODS = ["mle", "bayes-se"]

STUDY = rt.Study(
    name="kept",
    family="nh",
    truth={"alpha": 0.7, "lambda": 1.5},
    designs=DESIGNS,
    datasets=[DATA],
    estimators=[rt.MaximumLikelihood(), rt.Bayes(rt.Gamma(2, 2))],
    tables=[
        rt.Table(
            "1",
            "Simulation",
            rt.quantities(DESIGNS, METHODS, "alpha", ["mean", "mse"])
            + rt.quantities(DESIGNS, "hpd", "alpha", ["ail", "cp"]),
        ),
        rt.Table("2", "Data", rt.quantities([DATA], "bayes-se", "alpha", "estimate")),
    ],
    replications=200,
    block_size=50,
)
