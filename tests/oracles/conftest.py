import pytest


@pytest.fixture
def run(request):
    return request.param()
