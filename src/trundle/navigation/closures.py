"""Things that shut a way which the map shows open: doors, people, parked carts.

Most go away again, and nobody knows when. Waiting for as long as the way round would take, and
only then taking it, loses at most twice the time that knowing would.
"""

from dataclasses import dataclass

import numpy as np

from trundle.geometry.arrays import Points
from trundle.geometry.pose import Pose
from trundle.navigation.route import Route
from trundle.navigation.terrain import UNCHARTED
from trundle.perception import cells
from trundle.perception.cells import CELL
from trundle.perception.occupancy import Occupancy

SAME_PLACE = 2.0  # m

_MEMORY = 600.0  # s for which a closure that outlasted the robot is taken to be there still
_ON_THE_MAP = 0.15  # m from a wall of the map, within which a hit may be that wall


@dataclass
class Closure:
    place: Pose
    since: float  # the time from which the robot has been waiting for it
    refusals: int = 0  # times that it looked open, but the planner had found no way through
    given_up: float | None = None  # when it took the way round


class Closures:
    """How long the robot has waited where, so that coming back does not start the wait afresh."""

    def __init__(self) -> None:
        self._known: list[Closure] = []

    def at(self, place: Pose, time: float) -> Closure:
        for closure in self._known:
            if closure.place.distance_to(place) < SAME_PLACE:
                if closure.given_up is not None:  # the clock stood still meanwhile
                    closure.since, closure.given_up = closure.since + time - closure.given_up, None
                return closure
        self._known.append(Closure(place, time))
        return self._known[-1]

    def keep_the_lasting(self, time: float) -> None:
        self._known = [
            closure
            for closure in self._known
            if closure.given_up is not None and time - closure.given_up < _MEMORY
        ]


def effective_length(route: Route, chart: Occupancy) -> float:
    """Its length, with each metre that the map does not vouch for counted as the search does."""
    uncharted = np.count_nonzero(chart.flags_at(route.points) & cells.KNOWN == 0)
    return float(route.distances[-1] + uncharted * CELL * UNCHARTED)


def cuts(route: Route, occupancy: Occupancy, chart: Occupancy, half_width: float) -> Points:
    """The obstacles that stand in the route's way and are not on the chart, first to last."""
    near = _around(route.points[::2], half_width + CELL).reshape(-1, 2)
    near = near[occupancy.flags_at(near) & cells.BLOCKING != 0]
    charted = _around(near, _ON_THE_MAP)
    flags = chart.flags_at(charted.reshape(-1, 2)).reshape(charted.shape[:2])
    found: Points = near[(flags == cells.KNOWN).all(axis=1)]
    return found


def _around(points: Points, radius: float) -> np.ndarray:
    """For each point, one place in each cell within `radius`."""
    steps = CELL * np.arange(-int(radius / CELL), int(radius / CELL) + 1)
    offsets = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    places: np.ndarray = points[:, None] + offsets[np.hypot(*offsets.T) <= radius]
    return places
