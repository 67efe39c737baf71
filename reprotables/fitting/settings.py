"""What a fit is asked for. A setting that would have no effect is an error."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from reprotables.errors import InputError, unknown
from reprotables.estimators.bootstrap import BOOTSTRAP_INTERVALS, Bootstrap
from reprotables.estimators.maximum import INTERVALS
from reprotables.fitting.priors import Choice, PriorLike, read_priors
from reprotables.posterior.chains import Metropolis
from reprotables.posterior.losses import Linex, Loss, SquaredError
from reprotables.sizes import whole
from reprotables.targets.reliability import Hazard, Quantile, Survival
from reprotables.targets.target import Target

METHODS = ("mle", "mps", "sem", "lindley", "bayes")
CONFIDENCE, CREDIBLE = tuple(INTERVALS), ("hpd", "equal-tail")
DEFAULT_RESAMPLES = 2000
DEFAULT_DRAWS, MAX_DRAWS = 12_000, 1_000_000


@dataclass(frozen=True)
class Settings:
    methods: tuple[str, ...]
    at_times: tuple[Target, ...]
    other_targets: tuple[Target, ...]
    priors: tuple[Choice, ...]
    losses: tuple[Loss, ...]
    confidence: tuple[str, ...]
    credible: tuple[str, ...]
    bootstrap: Bootstrap | None
    level: float
    posterior: str | None
    """None is quadrature, with chains to confirm it."""
    chain: Metropolis
    seed: int

    @property
    def functions(self) -> tuple[Target, ...]:
        """The targets besides the parameters."""
        return self.at_times + self.other_targets

    def random_stream(self, method: str) -> np.random.Generator:
        """One for each method, so that asking for another changes nothing."""
        return np.random.default_rng([self.seed, (*METHODS, "bootstrap").index(method)])


def read_settings(
    *,
    method: str | Sequence[str] = "mle",
    at: float | Sequence[float] = (),
    quantile: float | Sequence[float] = (),
    targets: Target | Sequence[Target] = (),
    prior: PriorLike | None = None,
    linex: float | None = None,
    interval: str | Sequence[str] = (),
    level: float | None = None,
    posterior: str | None = None,
    draws: int | None = None,
    burn_in: int | None = None,
    seed: int | None = None,
    resamples: int | None = None,
) -> Settings:
    methods = _among("method", method, METHODS) or ("mle",)
    intervals = _among("interval", interval, (*CONFIDENCE, *BOOTSTRAP_INTERVALS, *CREDIBLE))
    resampled = [name for name in intervals if name in BOOTSTRAP_INTERVALS]
    if resamples is not None and not resampled:
        raise InputError(
            "--resamples has no effect without --interval boot-p, or another bootstrap"
        )
    _among("posterior", posterior, ("mcmc", "quadrature"))
    priors = read_priors(prior)
    chain_options = {"--draws": draws, "--burn-in": burn_in}
    served: list[tuple[str, object, tuple[str, ...]]] = [
        ("--prior", priors or None, ("lindley", "bayes")),
        ("--linex", linex, ("lindley", "bayes")),
        ("--level", level, ("mle", "mps", "bayes")),
        ("--posterior", posterior, ("bayes",)),
        ("--seed", None if resampled else seed, ("sem", "bayes")),
        *((f"--interval {x}", x, ("mle",)) for x in resampled),
        *((option, value, ("bayes",)) for option, value in chain_options.items()),
        *((f"--interval {x}", x, ("bayes",) if x in CREDIBLE else METHODS[:2]) for x in intervals),
    ]
    for option, value, users in served:
        if value is not None and not set(users) & set(methods):
            raise InputError(f"{option} has no effect without --method {' or '.join(users)}")
    for option, value in (
        chain_options | {"--seed": None if "sem" in methods or resampled else seed}
    ).items():
        if value is not None and posterior == "quadrature":
            raise InputError(f"{option} has no effect with --posterior quadrature")
    if level is not None and not (isinstance(level, Real) and 0 < level < 1):
        raise InputError(f"--level must lie between 0 and 1, such as 0.95, not {level!r}")
    if linex is not None and not isinstance(linex, Real):
        raise InputError(f"--linex must be a number, not {linex!r}")
    return Settings(
        methods,
        _at_times(_several(at)),
        (*dict.fromkeys(map(Quantile, _several(quantile))), *_several(targets)),
        priors,
        (SquaredError(),) if linex is None else (SquaredError(), Linex(linex)),
        tuple(name for name in intervals if name in CONFIDENCE) or CONFIDENCE[:1],
        tuple(name for name in intervals if name in CREDIBLE) or CREDIBLE[:1],
        Bootstrap(DEFAULT_RESAMPLES if resamples is None else resamples, resampled)
        if resampled
        else None,
        level or 0.95,
        "mcmc" if draws is not None or burn_in is not None else posterior,
        _chain(draws, burn_in),
        1 if seed is None else whole("--seed", seed, 0),
    )


def _several(given: Any) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [] if given is None else [given]
    return list(given)


def _among(kind: str, given: Any, choices: Sequence[str]) -> tuple[str, ...]:
    for name in (names := _several(given)):
        if name not in choices:
            raise unknown(kind, str(name), choices)
    return tuple(dict.fromkeys(names))


def _at_times(given: Sequence[float]) -> tuple[Target, ...]:
    times = list(dict.fromkeys(float(Survival(time).time) for time in given))
    if len(times) == 1:
        return Survival(times[0]), Hazard(times[0])
    return tuple(
        kind(time, f"{kind.name}({repr(time).removesuffix('.0')})")
        for time in times
        for kind in (Survival, Hazard)
    )


def _chain(draws: int | None, burn_in: int | None) -> Metropolis:
    draws = DEFAULT_DRAWS if draws is None else whole("--draws", draws, 1)
    if draws > MAX_DRAWS:
        raise InputError(f"--draws is at most {MAX_DRAWS:,}")
    return Metropolis(draws, draws // 6 if burn_in is None else whole("--burn-in", burn_in, 0))
