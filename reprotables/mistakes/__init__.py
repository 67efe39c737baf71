"""The catalogue of known mistakes: a file for each. The engine knows nothing of them."""

from typing import Any

from reprotables.errors import unknown
from reprotables.mistakes.complete_sample import CompleteSample
from reprotables.mistakes.linex_sign import LinexSign
from reprotables.mistakes.mistake import Mistake, MistakeFinding
from reprotables.mistakes.one_interval import OneInterval
from reprotables.mistakes.other_measure import OtherMeasure
from reprotables.mistakes.percent_scale import PercentScale
from reprotables.mistakes.prior_scale import PriorScale
from reprotables.mistakes.removals_ignored import RemovalsIgnored
from reprotables.mistakes.share_below import ShareBelow
from reprotables.mistakes.swapped import Swapped
from reprotables.results.cells import Where
from reprotables.study.findings import Finding

CATALOGUE: dict[str, Mistake] = {
    mistake.name: mistake
    for mistake in (
        PercentScale(),
        OtherMeasure(),
        Swapped(),
        OneInterval(),
        ShareBelow(),
        RemovalsIgnored(),
        CompleteSample(),
        PriorScale(),
        LinexSign(),
    )
}


def known_mistake(
    id: str,
    name: str,
    cells: Where,
    form: str = "",
    *,
    title: str = "",
    text: str = "",
    **more: Any,
) -> Finding:
    """Make a finding from a mistake in the catalogue. `reprotables diagnose` prints this call.

    Args:
        id: The finding's id, such as "F1".
        name: One of "percent-scale", "other-measure", "swapped", "one-interval", "share-below",
            "removals-ignored", "complete-sample", "prior-scale" and "linex-sign".
        cells: A `Where` that selects the cells with the mistake.
        form: Which form of it is meant, where it has several, as docs/diagnosis.md lists them.
        title: In place of the catalogue's title.
        text: In place of the catalogue's explanation.
        **more: Other keywords of `Finding`.

    Returns:
        A `Finding` whose recipe makes that mistake.

    Example:
        >>> finding = rt.known_mistake("F1", "other-measure", rt.Where(measure="mse"), "rmse")
    """
    if name not in CATALOGUE:
        raise unknown("mistake", str(name), CATALOGUE)
    mistake = CATALOGUE[name]
    text = text or mistake.text + f" The form that fits: {form}." * bool(form)
    return MistakeFinding(
        id, title or mistake.title, text, cells, mistake=mistake, variant=form, **more
    )
