from tests.solver.engine.conftest import problem, solver  # noqa: F401
