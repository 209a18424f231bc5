"""An exact solver for the Maximum s-Bundle Problem, and a batch runner for it."""
