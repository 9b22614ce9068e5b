from tests.support.adapters import in_process  # noqa: F401
