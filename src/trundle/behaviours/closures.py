"""The node that chooses between waiting at a shut door and going round."""

from collections.abc import Generator, Iterator

import numpy as np
from py_trees.common import Status

from trundle.behaviours.node import RUNNING, SUCCESS
from trundle.behaviours.planning import RouteSearch, one_slice
from trundle.config.goals import Goal
from trundle.config.units import Metres, NonNegative, Seconds
from trundle.geometry.arrays import Points
from trundle.geometry.pose import Pose
from trundle.navigation.closures import SAME_PLACE, Closures, cuts, effective_length
from trundle.navigation.route import Route
from trundle.perception import cells
from trundle.perception.occupancy import Occupancy

_LOOK = 0.5  # s of scans, after which what is in view is back on the grid
_LOOKS = 3  # in a row that must find the way open, as a passer-by may hide it for one
_RETRIES = 2  # of a gap that the planner found too tight; it may have been a door half shut
_SEARCH_ERROR = 0.25  # the share by which two searches may differ over much the same way


class WaitBeforeDetour(RouteSearch):
    """When something that is not on the map forces a long way round, first wait for it to go.

    If it is out of sight, go and look: a door that was shut an hour ago may be open now. Put this
    before the nodes that plan and drive. It runs while it waits, and otherwise succeeds.
    """

    least_detour: Metres = 10.0
    """A way round that adds less than this is taken at once."""
    patience: NonNegative = 1.0
    """Wait for this share of the time that the way round would add."""
    longest: Seconds = 200.0
    """Never wait longer than this in one place."""

    def prepare(self) -> None:
        self._route: Route | None = None
        self._goal: Goal | None = None
        self._steps: Iterator[Status] = iter(())
        self._closures = Closures()
        # The map, and the closures that are no longer worth waiting for on the way to this goal.
        mission = self.board.get("mission")
        self._chart = mission and Occupancy(mission.start, mission.map, mission.keepout)

    def act(self) -> Status:
        route = self.board.get("route")
        if not (route and route.goal == self.board.goal and self._chart.has_prior):
            self._route = None
            return SUCCESS
        if route is not self._route:
            self._route, self._steps = route, self._weigh(route)
        return next(self._steps, SUCCESS)

    def _weigh(self, route: Route) -> Iterator[Status]:
        board = self.board
        if route.goal != self._goal:
            self._goal = route.goal
            self._closures.keep_the_lasting(board.time)
            self._chart.forget(cells.SCANNED, board.pose)
        length = effective_length(route, self._chart)
        if length < board.pose.distance_to(route.goal) + self.least_detour:
            return
        while direct := (yield from self._direct_route()):
            extra = length - effective_length(direct, self._chart)
            if extra < max(self.least_detour, _SEARCH_ERROR * direct.distances[-1]):
                return
            if not len(cut := self._cuts(direct)):
                return
            if (board.occupancy.flags_at(cut) & cells.SIGHTED).any():
                return  # the lidar could not tell when it has gone
            if (yield from self._opens(direct, cut, extra / self.robot.limits.speed)):
                self._route = direct
                self._adopt(direct)
                board.forget("path")
                return

    def _direct_route(self) -> Generator[Status, None, Route | None]:
        """The robot drives on meanwhile."""
        work = self._search(self._chart)
        while (found := one_slice(work)) is None:
            yield SUCCESS
        yield SUCCESS
        return found if isinstance(found, Route) else None

    def _opens(self, direct: Route, cut: Points, detour: float) -> Generator[Status, None, bool]:
        """Wait while the way is seen to be shut, and say whether it is now worth trying."""
        board, patience = self.board, min(self.patience * detour, self.longest)
        while len(cut):
            closure = self._closures.at(Pose(*cut[0]), board.time)
            if not (board.occupancy.flags_at(cut) & cells.SCANNED).any():
                closure.refusals += 1
            if (left := closure.since + patience - board.time) <= 0 or closure.refusals > _RETRIES:
                closure.given_up = board.time
                seen = board.occupancy.points_near(closure.place, SAME_PLACE)
                self._chart.mark(np.vstack([seen, cut[:1]]), cells.SCANNED)
                return False
            for _ in range(_LOOKS):
                message = f"the way round adds {detour:.0f} s; waiting up to {left:.0f} s more"
                yield from self._look_afresh(cut, message)
                if len(again := self._cuts(direct)):
                    break
            cut = again
        return True

    def _look_afresh(self, places: Points, message: str) -> Iterator[Status]:
        board, until = self.board, self.board.time + _LOOK
        discs = np.column_stack([places, np.full(len(places), self._berth().comfortable)])
        board.occupancy.unmark_discs(discs, cells.SCANNED | cells.TOO_TIGHT)
        while board.time < until:
            self.say(message)
            yield RUNNING

    def _cuts(self, route: Route) -> Points:
        return cuts(route, self.board.occupancy, self._chart, self.board.footprint.half_width)
