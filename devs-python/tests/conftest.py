import devs
import pytest
from support import ZOO


@pytest.fixture(scope="session")
def zoo():
    return devs.compile(ZOO)
