"""Finished blocks on disk, so that an interrupted run loses nothing.

They are filed under a fingerprint of everything that an estimate depends on: the study, the
seed, the engine's code and its libraries. Blocks with another fingerprint are never read.
"""

import hashlib
import io
import json
import re
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import scipy

from reprotables.files.atomic import write_files
from reprotables.inference.estimator import Estimates
from reprotables.simulation.schedule import Work
from reprotables.study.study import Study

_ENGINE = ("arrays.py", "lifetimes", "censoring", "inference", "study", "simulation")


def _digest(*parts: object) -> str:
    text = re.sub(r" at 0x[0-9a-fA-F]+", "", repr(parts))  # addresses differ from run to run
    return hashlib.sha256(text.encode()).hexdigest()[:24]


@cache
def engine_digest() -> str:
    package = Path(__file__).parents[1]
    files = [file for name in _ENGINE for file in (package / name, *(package / name).glob("*.py"))]
    return _digest([file.read_text("utf-8") for file in sorted(files) if file.is_file()])


class Checkpoints:
    def __init__(self, folder: Path, study: Study, seed: int, fresh: bool = False) -> None:
        self.study, self.seed = study, seed
        libraries = (np.__version__, scipy.__version__)
        self.folder = folder / _digest(engine_digest(), libraries, study.source_digest)
        for old in folder.glob("*"):
            if old.is_dir() and (fresh or old != self.folder):
                shutil.rmtree(old)
        for unfinished in self.folder.glob(".*.part"):
            unfinished.unlink()

    def _path(self, work: Work, block: int, name: str) -> Path:
        case, estimator = work.case, work.estimators[name]
        data = vars(case.dataset.sample).values() if case.dataset else ()
        key = _digest(
            (self.seed, self.study.name, self.study.level),
            (case.label, case.family, vars(case.family), case.truth, case.targets, case.plan),
            [hashlib.sha256(column.tobytes()).hexdigest() for column in data],
            (block, work.block_size, work.size_of(block), name, estimator, vars(estimator)),
            work.replications if estimator.needs else None,
        )
        return self.folder / f"{key}.npz"

    def save(self, work: Work, block: int, name: str, estimates: Estimates) -> None:
        buffer = io.BytesIO()
        np.savez(buffer, *estimates.values(), keys=json.dumps(list(estimates)))
        write_files({self._path(work, block, name): buffer.getvalue()})

    def load(self, work: Work, block: int, name: str) -> Estimates | None:
        """The stored estimates, or None if they are missing or fail the archive's checksums."""
        try:
            with np.load(io.BytesIO(self._path(work, block, name).read_bytes())) as stored:
                if stored.zip.testzip():
                    return None
                keys = json.loads(stored["keys"].item())
                return {tuple(key): stored[f"arr_{index}"] for index, key in enumerate(keys)}
        except Exception:  # damage can surface as almost any error
            return None
