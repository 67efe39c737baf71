"""What run.json says of a run."""

import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from reprotables.results.hardware import binomial_check, generator_check
from reprotables.results.store import FORMAT_VERSION
from reprotables.running.blocks import stream
from reprotables.running.schedule import Options
from reprotables.study.study import Study


def describe_run(study: Study, options: Options) -> dict[str, Any]:
    libraries = {name: version(name) for name in ("reprotables", "numpy", "scipy", "joblib")}
    return {
        "format_version": FORMAT_VERSION,
        "study": study.name,
        "seed": options.seed,
        "replications": options.replications or study.replications,
        "full": options.is_full(study),
        "protocol": options.protocol,
        "posterior": options.posterior,
        "tables": list(options.tables),
        "designs": list(options.designs),
        "versions": {"python": platform.python_version(), **libraries},
        "cpu": describe_cpu(),
        "generator_check": generator_check(stream(options.seed)),
        "binomial_check": binomial_check(stream(options.seed)),
        "sources": study.sources,
    }


def describe_cpu() -> str:
    """The model and its widest vector instructions, which decide the last bits and the speed."""
    info = Path("/proc/cpuinfo")
    lines = (
        line.partition(":") for line in (info.read_text() if info.exists() else "").splitlines()
    )
    facts = {name.strip(): value.strip() for name, _, value in lines}
    flags = facts.get("flags", "").split()
    vectors = " with AVX-512" if "avx512f" in flags else " with AVX2" if "avx2" in flags else ""
    return facts.get("model name", platform.processor() or platform.machine()) + vectors
