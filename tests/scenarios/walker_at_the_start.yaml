# Someone is stepping across the robot's nose as it is switched on.
robot: jackal
goals:
  - [5, 0]
timeout: 120
world:
  obstacles:
    - circle: {at: [0.49, 0.56], radius: 0.25, velocity: [0.31, -0.62]}
