# Someone dawdles down the middle of a corridor, in the robot's direction.
robot: robot.yaml
goals:
  - [9, 0]
timeout: 120
world:
  obstacles:
    - polygon: {points: [[-1, 1.2], [19, 1.2], [19, 1.3], [-1, 1.3]]}
    - polygon: {points: [[-1, -1.2], [19, -1.2], [19, -1.3], [-1, -1.3]]}
    - circle: {at: [2, 0], radius: 0.25, velocity: [0.25, 0]}
