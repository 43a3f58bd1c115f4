"""Rounds of annealing from the best schedule so far, each longer, and fitted to the time."""

import math
import sys
from itertools import cycle

import numpy as np

from jitsched.problems.sorting import stable_order
from jitsched.solvers.exact.shop.annealing import Cooling, Walk, anneal
from jitsched.solvers.exact.shop.dispatching import CHOICES, dispatch, urgencies
from jitsched.solvers.exact.shop.instance import Instance, tightened
from jitsched.solvers.exact.shop.lines import Record, empty_lines, empty_record, sequences_of
from jitsched.solvers.exact.shop.moves import Sequences, empty_move
from jitsched.solvers.exact.shop.pacing import Pace
from jitsched.solvers.exact.shop.polishing import polish
from jitsched.solvers.exact.shop.precedence import predecessors_first
from jitsched.solvers.exact.shop.scoring import Scores
from jitsched.solvers.exact.shop.search import ShopSearch
from jitsched.solvers.exact.shop.timing import empty_times

MOST_TIMED_EXACTLY = 40  # jobs; up to here every move gets the best idle time, not a guess
LONGEST_ROUND = 300  # moves for each pair of jobs; several such rounds beat one that is longer
HOTTEST, WARM, COLDEST = 0.1, 0.01, 4e-4  # shares of the moves that go uphill
HOTTEST_WITH_SETUPS = 0.25  # those moves are chosen with more care, so more of them succeed


class LocalSearch:
    def __init__(self, search: ShopSearch) -> None:
        self.search, self.shop = search, search.shop
        shop, jobs = search.shop, len(search.problem)
        self._move = empty_move(shop, search.budget.seed)
        length = shop.processing.mean()
        self._rate = (shop.tardy_weight + shop.early_weight + shop.late_fee / length).mean() or 1.0
        self._fine = max(10, jobs) * self._rate  # a large shop seldom finds its way back
        self._easings = cycle((0.0, 0.6, 0.2, 1.0, 0.4, 0.0, 0.8))  # in mean lengths of a job
        self._keeps_pace = cycle((True, False))
        self._ambitions = cycle((1.0, 0.3, 0.1, 0.01))  # shares of the gap to the bound
        self._moves, self._speed = min(100 * jobs, 50_000), math.inf  # moves a second
        self._now = _sequences(shop, self._first_draft())

    def improve(self, seconds: float, rounds: float = math.inf) -> None:
        search, jobs = self.search, len(self.search.problem)
        leave = max(search.seconds_left - seconds, 0.0)
        while rounds > 0 and search.is_open and search.seconds_left > leave:
            spare = search.seconds_left - leave
            moves = self._moves if 2 * self._moves < self._speed * spare else self._speed * spare
            self._anneal(int(moves), spare)
            self._moves, rounds = min(4 * self._moves, LONGEST_ROUND * jobs**2), rounds - 1

    def _first_draft(self) -> Record:
        """Offer a schedule by each rule, and return the one that misses its deadlines least."""
        search, shop, drafts = self.search, self.shop, list[Record]()
        order = predecessors_first(shop.successors_from, shop.successors)
        leave = 0.7 * search.seconds_left
        for urgency in urgencies(shop):
            queue = order[stable_order(tightened(shop, urgency)[order])]
            for choices in CHOICES:
                if not drafts or (search.is_open and search.seconds_left > leave):
                    drafts.append(draft := empty_record(shop))
                    dispatch(shop, queue.copy(), choices, draft)
                    self._offer(draft)
        latest = shop.deadline - shop.processing
        return min(drafts, key=lambda draft: np.maximum(draft.start - latest, 0.0).sum())

    def _anneal(self, moves: int, seconds: float) -> None:
        search, shop, draft = self.search, self.shop, empty_record(self.shop)
        if search.cost < math.inf:
            self._now = _sequences(shop, search.record)
        elif shop.idles:  # idle time never helps to meet a deadline
            shop = shop._replace(early_weight=np.zeros(len(draft.start)), idles=False)
        began, watch, tried = search.seconds_left, search.watch, 1
        if shop is self.shop:
            search.watch = lambda: (min(search.cost, draft.cost[0]) + search.offset, watch()[1])
        try:
            for target, cooling in self._phases(moves):
                walk, spent = self._walk(shop, target), began - search.seconds_left
                tried += search.run(seconds - spent, anneal, shop, walk, draft, cooling)
            self._speed = tried / max(began - search.seconds_left, 1e-4)
        finally:  # an interrupted round has a schedule to give too
            search.watch = watch
            if draft.cost[0] < math.inf:
                draft.cost[0] = draft.cost[0] if shop is self.shop else math.inf
                self._offer(draft)
        missed = walk.scores.cost.max() == math.inf
        self._fine = min(max(self._fine * (5 if missed else 0.7), self._rate), 1e9 * self._rate)

    def _phases(self, moves: int) -> list[tuple[float, Cooling]]:
        """The parts of one round, each with the lateness that is free in it.

        A hot search keeps slack ahead of due dates, and so settles on too many tardy jobs. Some
        rounds make up for that by easing all due dates while they are hot.
        """
        search, shop, length = self.search, self.shop, self.shop.processing.mean()
        hottest = HOTTEST_WITH_SETUPS if shop.has_setups else HOTTEST
        heat = min(hottest, COLDEST + 1e-4 * moves / len(shop.due) ** 1.5)  # few moves, little heat
        enough = search.enough if search.cost < math.inf else sys.float_info.max
        cooling = Cooling(moves, heat, COLDEST, 0.01 * self._rate * length, enough)
        if shop.takes_largest:
            best = min(search.cost, (self._now.end - shop.due).max())
            return [(best - next(self._ambitions) * max(best - search.lower, 0.0), cooling)]
        if search.problem.objective != "tardiness" or heat < 2 * WARM:
            return [(0.0, cooling)]
        half = cooling._replace(moves=moves // 2)
        eased = next(self._easings) * length, half._replace(last_share=WARM)
        return [eased, (0.0, half._replace(first_share=WARM))]

    def _walk(self, shop: Instance, target: float) -> Walk:
        jobs, coupled = len(shop.processing), len(shop.successors) > 0
        so_far, rate_so_far = np.zeros((2, jobs))
        of_machine, cost = np.zeros((2, shop.machines))
        scores = Scores(float(target), float(self._fine), so_far, rate_so_far, of_machine, cost)
        hindered = coupled or shop.has_breaks
        never_waits = not (
            hindered or shop.idles or shop.late_fee.any() or shop.release.max() > shop.time_zero
        )
        exactly = shop.idles and hindered and jobs <= MOST_TIMED_EXACTLY
        state = self._now, self._move, scores, empty_lines(shop), empty_times(shop, 50)
        return Walk(*state, self._pace(hindered), np.arange(jobs), never_waits, exactly)

    def _pace(self, hindered: bool) -> Pace:
        """Where pacing only guesses, every other round learns from the best schedule's times."""
        search, shop, aim = self.search, self.shop, self.shop.due
        if hindered and search.cost < math.inf and next(self._keeps_pace):
            aim = np.minimum(aim, search.record.start + shop.processing)
        bends = np.empty((len(aim) + 1, 2))
        return Pace(tightened(shop, aim), tightened(shop, shop.deadline), bends)

    def _offer(self, draft: Record) -> None:
        search, self.search.held_back = self.search, 0.0
        before, share = search.seconds_left, search.budget.seconds / 10
        polish(search, draft, share)
        search.held_back = min(1.2 * (before - search.seconds_left) + 0.02, share)
        if draft.cost[0] <= search.cost and draft.cost[0] < math.inf:
            search.record = draft


def _sequences(shop: Instance, record: Record) -> Sequences:
    count = len(record.start)
    jobs, place = np.zeros((shop.machines, count), dtype=np.int64), np.zeros(count, dtype=np.int64)
    for machine, sequence in enumerate(sequences_of(shop, record)):
        jobs[machine, : len(sequence)], place[sequence] = sequence, np.arange(len(sequence))
    length = np.bincount(record.machine, minlength=shop.machines)
    return Sequences(jobs, length, record.machine.copy(), place, record.start + shop.processing)
