"""Ever stricter relaxations, each kept small by the bound of the one before."""

import math

import numpy as np

from jitsched.solvers.exact.order.grid import NOTHING, Grid
from jitsched.solvers.exact.order.part import OutOfRoom, Part
from jitsched.solvers.exact.order.proof import neighbours, splitting
from jitsched.solvers.exact.order.proof.multipliers import Ascent, Multipliers, Relaxation
from jitsched.solvers.exact.order.proof.network import Network
from jitsched.solvers.exact.order.proof.propagation import propagate
from jitsched.solvers.exact.order.proof.scout import MEMORY_SHARE, Guide, Scout
from jitsched.solvers.exact.order.proof.slots import Slots
from jitsched.solvers.exact.order.proof.v_shape import VShape
from jitsched.solvers.exact.order.record import cutoff, raise_bound

# Steps of the multipliers between one pruning and the next.
_STEPS_ON_SLOTS, _STEPS_ON_A_NETWORK = 40, 15
_CROWDED = 60  # slots to a cell; joining them then takes longer than a round of stage 1


class Stages:
    def __init__(self, part: Part, scout: Scout) -> None:
        self._part, self._scout = part, scout
        self.multipliers = Multipliers(part)
        self._aim = math.inf  # for now, schedules that cost more are ignored to save memory

    @property
    def _target(self) -> float:
        """The most that a schedule may cost to be of interest."""
        return min(self._aim, cutoff(self._part.record))

    @property
    def _limit(self) -> float:
        """The most that the path of such a schedule may cost."""
        return self._target - self.multipliers.refund

    def thin_out(self, slots: Slots) -> Slots:
        """Stage 1: raise the bound and drop slots, for as long as that pays."""
        self.multipliers.set_aside(slots.length[:-1] == 0, self._part.least_costs)
        self._scout.follow(Guide(slots, self.multipliers.values))
        bounds = []
        while True:
            bounds.append(self._tune(slots, _STEPS_ON_SLOTS).bound)
            size, slots = slots.size, slots.pruned(self.multipliers.values, self._limit)
            self._scout.follow(Guide(slots, self.multipliers.values))
            is_nearly_tight = bounds[-1] > 0.999 * self._target and slots.size > 0.9 * size
            # The more slots share a cell, the more arcs they would make, so the longer this pays.
            crowd = slots.size // len(slots.begins)
            is_done = is_nearly_tight or self._has_stalled(bounds, 0.3 / max(crowd / 30, 1.0))
            if is_done and not (crowd > _CROWDED and self._scout.finds_better(crowd * slots.size)):
                return slots

    def thin_out_v(self, shape: VShape) -> Slots:
        """Stage 1 for a common due date."""
        self._part.record.unit[0], bounds = shape.unit, list[float]()
        while not self._has_stalled(bounds, 0.2):
            bounds.append(self._tune(shape, _STEPS_ON_SLOTS).bound)
        return shape.slots_within(self.multipliers.values, self._limit, self._part.memory)

    def _has_stalled(self, bounds: list[float], share: float) -> bool:
        """Whether the last two rounds have gained less than this share of the gap."""
        return len(bounds) > 2 and bounds[-1] - bounds[-3] <= share * (self._target - bounds[-1])

    def close_gap(self, grid: Grid, slots: Slots) -> Network:
        """Stages 2 and 3. On an exact grid they raise `Finished` or `OutOfRoom`.

        On another they may return a network, which holds the optimum if that beats the record.
        """
        record, values = self._part.record, self.multipliers.values
        room = max((1 - MEMORY_SHARE) * self._part.memory - 2 * slots.bytes, 0.0)
        while True:
            cost = record.upper[0]
            try:
                network = self._stage_three(self._stage_two(grid, slots, room), room)
                if grid.rounds != NOTHING and self._aim >= cutoff(record):
                    return network
            finally:
                self.multipliers.values, self._aim = values, math.inf
            if record.upper[0] == cost:  # with the same cost to beat, no more would fit next time
                raise OutOfRoom

    def _stage_two(self, grid: Grid, slots: Slots, room: float) -> Network:
        """Join the slots, then raise the bound and drop arcs for as long as many go."""
        part, multipliers = self._part, self.multipliers
        multipliers.quantum = neighbours.quantum_for(part.record)
        while not (network := neighbours.join(part, grid, slots, multipliers, self._limit, room)):
            self._aim_lower(slots.cheapest_path(multipliers.values).cost + multipliers.refund)
        while True:
            size, network = network.size, network.pruned(multipliers.values, self._limit)
            bound = self._tune(network, _STEPS_ON_A_NETWORK).bound
            if bound > self._target or network.size > 0.7 * size:
                return network

    def _stage_three(self, network: Network, room: float) -> Network:
        """Begin with little room, and allow more after each pass that had to aim lower.

        A network that keeps growing is a sign that the record can be beaten, and a pass that aims
        low finds the better schedule far sooner.
        """
        aim, values = self._aim, self.multipliers.values
        allowed, room = max(4.0 * network.footprint, 3e7), room - network.bytes
        while True:
            last = self._sublimate(network, min(allowed, room))
            if self._aim >= min(aim, cutoff(self._part.record)) or allowed >= room:
                return last
            self._aim, self.multipliers.values, allowed = aim, values, 4 * allowed

    def _sublimate(self, network: Network, room: float) -> Network:
        """Make the jobs run once each, a few at a time, until no path is within the target."""
        part, multipliers = self._part, self.multipliers
        is_enforced = np.zeros(len(part), dtype=bool)
        while True:
            network = propagate(network.pruned(multipliers.values, self._limit), room)
            ascent = self._tune(network, _STEPS_ON_A_NETWORK)
            if ascent.bound > self._target or is_enforced.all():
                return network
            chosen = splitting.choose_jobs(network, ascent.faults, is_enforced)
            larger = splitting.split(part, network, chosen, multipliers.values, self._limit, room)
            if larger is None:
                self._aim_lower(ascent.bound)
            else:
                network, is_enforced[chosen] = larger, True
                multipliers.set_aside(is_enforced, np.zeros(len(part)))

    def _aim_lower(self, bound: float) -> None:
        if self._target < bound:
            raise OutOfRoom
        least_step = max(self._part.record.unit[0], 1e-6 * self._part.record.upper[0])
        self._aim = bound + 0.7 * (self._target - bound) - least_step

    def _tune(self, relaxation: Relaxation, steps: int) -> Ascent:
        """Improve the multipliers, and bring the record up to date."""
        part, target = self._part, self._target
        part.check_in()
        self._scout.keep_up_with(steps * relaxation.size)
        ascent = self.multipliers.ascend(relaxation, steps, target)
        # Only schedules within the target are left among the paths, so the bound stops there.
        raise_bound(part.record, min(ascent.bound, math.nextafter(target, math.inf)))
        part.check_in()
        self._scout.collect_if_due()
        if not isinstance(relaxation, Slots):  # whose paths are too far from being schedules
            self._scout.repair(ascent.path)
        return ascent
