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
    """A finding whose recipe is a mistake from the catalogue, as `reprotables diagnose` prints it.

    The other keywords are those of Finding.
    """
    if name not in CATALOGUE:
        raise unknown("mistake", str(name), CATALOGUE)
    mistake = CATALOGUE[name]
    text = text or mistake.text + f" The form that fits: {form}." * bool(form)
    return MistakeFinding(
        id, title or mistake.title, text, cells, mistake=mistake, variant=form, **more
    )
