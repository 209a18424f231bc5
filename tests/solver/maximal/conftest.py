from tests.solver.engine.conftest import mode, problem, solver  # noqa: F401
