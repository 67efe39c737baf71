"""Finished blocks on disk, so that an interrupted run loses nothing.

They are filed under a fingerprint of everything that an estimate depends on: the study, the
seed, the engine's code and its libraries. Blocks with another fingerprint are never read.
"""

import io
import json
import shutil
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from reprotables.estimators.estimator import Estimates
from reprotables.files.atomic import remove_unfinished, write_files
from reprotables.running.fingerprint import digest, engine_digest
from reprotables.running.schedule import Schedule
from reprotables.study.study import Study


class Checkpoints:
    def __init__(
        self, folder: Path, study: Study, seed: int, schedules: Mapping[str, Schedule]
    ) -> None:
        """Takes `folder` as its own, and clears it of blocks from other code."""
        self.folder, self.schedules = folder / digest(engine_digest(), study.sources), schedules
        self._keys = {
            (label, name): _key(study, seed, schedule, name)
            for label, schedule in schedules.items()
            for name in schedule.estimators
        }
        for old in folder.glob("*"):
            if old.is_dir() and old != self.folder:
                shutil.rmtree(old)
        remove_unfinished(self.folder)

    def _path(self, label: str, block: int, name: str) -> Path:
        size = self.schedules[label].size_of(block)
        return self.folder / f"{self._keys[label, name]}-{block}-{size}.npz"

    def discard(self) -> None:
        """Delete the blocks that this run would reuse, and leave those of other runs."""
        for label, name in self._keys:
            for block in self.schedules[label].blocks:
                self._path(label, block, name).unlink(missing_ok=True)

    def save(self, label: str, block: int, name: str, estimates: Estimates) -> None:
        buffer = io.BytesIO()
        # One array for them all, since each costs more to open than to read.
        keys = [(key, x.dtype.str, x.shape, x.nbytes) for key, x in estimates.items()]
        data = np.frombuffer(b"".join(x.tobytes() for x in estimates.values()), np.uint8)
        np.savez(buffer, keys=json.dumps(keys), data=data)
        write_files({self._path(label, block, name): buffer.getvalue()})

    def load(self, label: str, block: int, name: str) -> Estimates | None:
        """The stored estimates, or None if they are missing or fail the archive's checksums."""
        try:
            with np.load(io.BytesIO(self._path(label, block, name).read_bytes())) as stored:
                if stored.zip.testzip():
                    return None
                keys, data = json.loads(stored["keys"].item()), stored["data"]
            parts = np.split(data, np.cumsum([size for *_, size in keys])[:-1])
            return {
                tuple(key): part.copy().view(dtype).reshape(shape)
                for (key, dtype, shape, _), part in zip(keys, parts, strict=True)
            }
        except MemoryError:
            raise
        except Exception:  # damage can surface as almost any error
            return None


def _key(study: Study, seed: int, schedule: Schedule, name: str) -> str:
    estimator = schedule.estimators[name]
    # An elicited prior rests on every replication of another estimator.
    sources = [other for other in schedule.estimators.values() if estimator.needs in other.methods]
    return digest(
        (seed, study.name, study.level, schedule.block_size, schedule.case, name, estimator),
        (schedule.replications, sources) if estimator.needs else None,
    )
