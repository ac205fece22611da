"""Posted prices, kept as their changes and expanded on demand."""

from functools import cached_property

import numpy as np
import pandas as pd

from agents.errors import InputError
from simulator.market.inputs import MAX_PRICE_ROWS


class PostedPrices:
    """`changes` has a row wherever a slot is new or its price changed, and one for each posting.

    More rows do no harm, so a table of all the prices is also a table of their changes.
    """

    def __init__(self, changes: pd.DataFrame) -> None:
        self.changes = changes

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.between(0, int(self.changes["posted_in"].max()) + 1)

    def between(self, first: int, end: int) -> pd.DataFrame:
        changes = self.changes
        posted_in, period, price = (changes[c].to_numpy() for c in ("posted_in", "period", "price"))
        starts = np.searchsorted(posted_in, np.arange(min(end, posted_in[-1] + 1) + 1))
        if first >= len(starts) - 1:
            return changes.iloc[:0]
        station, names = pd.factorize(changes["station"].iloc[: starts[-1]])
        board_ends = (
            np.maximum.accumulate(np.maximum.reduceat(period[: starts[-1]], starts[:-1])) + 1
        )
        postings = np.arange(max(first, 0), len(board_ends))
        widths = board_ends[postings] - postings
        if (rows := len(names) * int(widths.sum())) > MAX_PRICE_ROWS:
            raise InputError(
                f"these postings hold {rows:,} prices, over the limit of {MAX_PRICE_ROWS:,} in one "
                "table. Use run.price_changes, or run.posted_between(first, end) for fewer periods."
            )
        board, shown = np.full((len(names), board_ends[-1]), np.nan), []
        for now, board_end in enumerate(board_ends.tolist()):
            new = slice(starts[now], starts[now + 1])
            board[station[new], period[new]] = price[new]
            if now >= first:
                shown.append(board[:, now:board_end].flatten())
        stations, periods = np.arange(len(names)), np.arange(board.shape[1], dtype=period.dtype)
        slots = (np.tile(periods[now : board_ends[now]], len(names)) for now in postings)
        return pd.DataFrame(
            {
                "posted_in": np.repeat(postings.astype(posted_in.dtype), widths * len(names)),
                "station": names.array.take(np.concatenate([stations.repeat(w) for w in widths])),
                "period": np.concatenate(list(slots)),
                "price": np.concatenate(shown),
            },
            copy=False,
        )
