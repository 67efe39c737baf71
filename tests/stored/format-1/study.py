"""The study behind the results beside it. Later releases must read both as they are."""

from reprotables import Complete, MaximumLikelihood, Study, TypeII

STUDY = Study(
    name="kept",
    family="exponential",
    truth={"scale": 2.0},
    designs=[Complete(10), TypeII(12, 8)],
    estimators=[MaximumLikelihood()],
    replications=200,
    block_size=50,
)
