import numpy as np
import pytest

from tests.shapes import BOX
from trundle import Twist
from trundle.navigation.giving_way import Stopping, would_run_into

STOPPING = Stopping(hold=0.2, braking=1.5, turn_braking=3.0, error=0.08, swerve=0.2)


@pytest.mark.parametrize(
    ("mover", "twist", "expected"),
    [
        ((1.2, 0, -1.2, 0), Twist(0.5, 0), True),
        ((1.2, 0, -1.2, 0), Twist(-0.3, 0), False),
        ((-0.9, 0, 1.2, 0), Twist(0.5, 0), False),
        ((0, 0.9, 0, -1.2), Twist(0, 1), True),
        ((1.2, 1.0, -1.2, 0), Twist(1, 0), False),
        ((4, 0, -1.2, 0), Twist(1, 0), False),
    ],
    ids=["head-on", "backing off", "fleeing", "swinging", "passing", "far"],
)
def test_only_closing_on_a_near_mover_counts(mover, twist, expected):
    assert would_run_into(BOX, twist, np.array([[*mover, 0.25]], float), STOPPING) is expected
