from concurrent.futures import ThreadPoolExecutor

import pytest


@pytest.fixture
def in_process():
    with ThreadPoolExecutor(1) as executor:
        yield executor
