fn broken() -> {}
