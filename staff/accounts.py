import secrets

from django.contrib.auth.models import User


def create_first_account() -> tuple[str, str] | None:
    """A superuser's name and random password, where there is no staff account yet."""
    if User.objects.filter(is_staff=True).exists():
        return None
    is_taken = User.objects.filter(username="admin").exists()
    username = f"admin-{secrets.token_hex(2)}" if is_taken else "admin"
    password = secrets.token_hex(10)
    User.objects.create_superuser(username, password=password)
    return username, password
