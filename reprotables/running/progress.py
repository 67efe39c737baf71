"""How far a run has come: a bar in a terminal, and a plain line now and then in a log."""

import sys
from time import monotonic
from typing import Self

from tqdm import tqdm

LINE_SECONDS = 20.0


class Progress:
    def __init__(self, name: str, total: float, shown: bool) -> None:
        """`total` is in any unit of work that takes about the same time throughout."""
        self.name, self.total, self.shown = name, total or 1.0, shown
        self.done = 0.0
        self.started = self.reported = monotonic()
        self.bar = tqdm(
            desc=name,
            total=self.total,
            disable=not (shown and sys.stderr.isatty()),
            smoothing=0,  # workers finish in bursts, so only the average rate means anything
            mininterval=0.5,
            miniters=0,
            bar_format="{desc} {percentage:3.0f}% |{bar}| {elapsed} elapsed, {remaining} remaining",
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error is None:
            self.bar.n = self.total
            self._line(f"100%, {self._elapsed()} elapsed")
        self.bar.close()

    def advance(self, work: float) -> None:
        work = min(work, self.total - self.done)
        self.done += work
        self.bar.update(work)
        now = monotonic()
        if now - self.reported >= LINE_SECONDS and 0 < self.done < self.total:
            self.reported = now
            left = tqdm.format_interval((now - self.started) * (self.total / self.done - 1))
            share = int(100 * self.done / self.total)
            self._line(f"{share}%, {self._elapsed()} elapsed, {left} remaining")

    def _elapsed(self) -> str:
        return str(tqdm.format_interval(monotonic() - self.started))

    def _line(self, text: str) -> None:
        if self.shown and self.bar.disable:
            print(f"{self.name}: {text}", file=sys.stderr, flush=True)
