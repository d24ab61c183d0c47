import pytest
from django.test import Client


@pytest.fixture
def publisher(client, staff):
    client.force_login(staff("Publishers", "kirby", "cedar-hill"))
    return client


@pytest.fixture
def editor(staff):
    client = Client()
    client.force_login(staff("Editors", "kirby"))
    return client
