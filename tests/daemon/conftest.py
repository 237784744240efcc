from tests.daemons import site  # noqa: F401
