from io import BytesIO

import pytest


@pytest.fixture
def send(client, bundled, settings):
    """Sends a usage history to the API, and checks the status."""
    settings.UPLOADS_PER_MINUTE = 0

    def post(slug, content, status=200, **options):
        field = {"text": content} if isinstance(content, str) else {"file": BytesIO(content)}
        response = client.post(f"/api/v1/utilities/{slug}/history/", field | options)
        assert response.status_code == status, response.json()
        return response.json()

    return post
