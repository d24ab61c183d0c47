"""Django's settings for every site. docs/settings.md lists what the environment can set."""

from pathlib import Path

from sewerbill import environment

_PACKAGE = Path(__file__).resolve().parent
# The wheel carries templates, static files and translations inside the package.
_IS_INSTALLED = (_PACKAGE / "templates").is_dir()
if _IS_INSTALLED:
    _ASSETS = _PACKAGE
    _DEFAULT_DATA_FOLDER = Path("~/.local/share/sewerbill")
else:
    _ASSETS = _PACKAGE.parent
    _DEFAULT_DATA_FOLDER = _ASSETS / "data"

DATA_FOLDER = environment.prepare_data_folder(_DEFAULT_DATA_FOLDER)
DEBUG = environment.read_env_boolean("DEBUG", False)
SECRET_KEY = environment.read_secret_key(DATA_FOLDER)
ALLOWED_HOSTS = environment.read_allowed_hosts()
DATABASES = {"default": environment.read_database_config(DATA_FOLDER)}
LOAD_BUNDLED_UTILITIES = environment.read_env_boolean("SEWERBILL_BUNDLED", True)
WEB_WORKERS = environment.read_env_optional_positive_int("SEWERBILL_WORKERS")
UPLOADS_PER_MINUTE = environment.read_env_whole_number("SEWERBILL_UPLOADS_PER_MINUTE", 60)
REQUIRE_SECOND_FACTOR = environment.read_env_boolean("SEWERBILL_REQUIRE_SECOND_FACTOR", False)
TRUSTED_PROXIES = environment.read_env_ip_networks("SEWERBILL_PROXIES")
SITE_PATH = environment.read_site_url_prefix()
_HTTPS = environment.read_env_boolean("SEWERBILL_HTTPS", False)

INSTALLED_APPS = [
    "sewerbill",
    "staff",
    "calculator",
    "rates",
    "staff.apps.StaffSiteConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "csp",
    "django_htmx",
    "django_tasks",
    "django_tasks_db",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
]
MIDDLEWARE = [
    "calculator.api.cors.allow_any_origin",
    "sewerbill.proxy.apply_proxy_headers",
    "sewerbill.health.allow_health_checks_on_any_host",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "calculator.language.language_from_address",
    "sewerbill.outage.OutageMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "axes.middleware.AxesMiddleware",
]
TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}
ROOT_URLCONF = "sewerbill.urls"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
RESIDENT_TEMPLATES = _ASSETS / "templates" / "calculator"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

# The admin stays in English. The residents' pages are translated by `rates.translation`.
USE_I18N = False
TRANSLATIONS = _ASSETS / "locale"
TIME_ZONE = "UTC"

STATIC_URL = f"{SITE_PATH}/static/"
STATIC_ROOT = environment.read_env_file_path("SEWERBILL_STATIC", DATA_FOLDER / "static")
STATICFILES_DIRS = [_ASSETS / "static"]
STORAGES = {"staticfiles": {"BACKEND": "whitenoise.storage.CompressedManifestStaticFilesStorage"}}

# The limit is high because a long plan with many charges posts its whole price table as one form.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000
# These two sizes are a little above the limits on a usage history and on a file of accounts.
DATA_UPLOAD_MAX_MEMORY_SIZE = 11 * 1024 * 1024
FILE_UPLOAD_MAX_MEMORY_SIZE = 60 * 1024 * 1024
# Django would put a large upload in a temporary file, which a killed process leaves behind.
FILE_UPLOAD_HANDLERS = ["django.core.files.uploadhandler.MemoryFileUploadHandler"]

# Residents get no cookie, and a staff member's are never sent to a resident's page.
SESSION_COOKIE_PATH = CSRF_COOKIE_PATH = f"{SITE_PATH}/admin/"
if SITE_PATH:
    # The city's own site shares the host name, and may have cookies with Django's usual names.
    SESSION_COOKIE_NAME = "sewerbill_sessionid"
    CSRF_COOKIE_NAME = "sewerbill_csrftoken"
SESSION_COOKIE_AGE = 12 * 60 * 60
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"

# A page's URL holds a resident's readings, so the Referer header gives only the site's origin.
SECURE_REFERRER_POLICY = "strict-origin"
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
        "object-src": ["'none'"],
    }
}
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _HTTPS
if SITE_PATH:
    # HSTS applies to the whole host and its subdomains, so under a path the city's site sends it.
    SILENCED_SYSTEM_CHECKS = ["security.W004"]
elif _HTTPS:
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
SECURE_REDIRECT_EXEMPT = [r"(^|/)(healthz|readyz)$"]

AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
_VALIDATION = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_VALIDATION}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_VALIDATION}.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": f"{_VALIDATION}.CommonPasswordValidator"},
    {"NAME": f"{_VALIDATION}.NumericPasswordValidator"},
]
PASSWORD_RESET_TIMEOUT = 3 * 24 * 60 * 60
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
AXES_FAILURE_LIMIT = 5
# django-axes reads this number as hours.
AXES_COOLOFF_TIME = 1
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
# A lockout applies to a username and IP address together, so that a stranger elsewhere cannot lock
# out a clerk in the office.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_CLIENT_IP_CALLABLE = "sewerbill.proxy.get_client_address"
AXES_LOCKOUT_TEMPLATE = "staff/locked_out.html"
AXES_RESET_ON_SUCCESS = True
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "code"]
AXES_ENABLE_ADMIN = False
OTP_TOTP_ISSUER = "Sewerbill"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        # Django logs each 4xx response as a warning, and most are only residents' typing mistakes.
        "django.request": {"level": "ERROR"},
        # The development server's log would hold query strings.
        "django.server": {"handlers": [], "level": "CRITICAL"},
    },
}
