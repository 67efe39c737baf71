"""A coverage in which the true value plays no part."""

from reprotables.mistakes.one_interval import OneInterval


class ShareBelow(OneInterval):
    name = "share-below"
    title = "The coverage is the share of estimates below one upper limit"
    text = (
        "The true value plays no part in it. The numbers fit the share of the estimates that are "
        "not above a single interval around them all."
    )
    measures = ("cp",)
