"""Settings: each is the environment variable PALEOPIX_ plus its name."""

import difflib
import os
import re
from dataclasses import fields
from pathlib import Path
from typing import Annotated

from platformdirs import user_data_path
from pydantic import AfterValidator, BeforeValidator, ByteSize, Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from paleopix.codecs import Limits
from paleopix.codecs.pipeline import GIB

PREFIX = "PALEOPIX_"

_LIMITS = Limits()
_Bytes = Annotated[ByteSize, Field(gt=0)]  # a number, or one with a unit such as 512MiB
_Count = Annotated[int, Field(gt=0)]
_Seconds = Annotated[float, Field(gt=0, le=1e9)]
_Origin = Annotated[str, Field(pattern=r"^(\*|https?://[^/\s]+)$")]

_BUCKET_URL = re.compile(r"s3://[\w.-]+(/[\w=-][\w.=-]*)*/?", re.ASCII)
_NEVER_SHOWN = {"api_token", "store_url"}  # a URL may have been given with keys in it
_CREDENTIAL = re.compile(r"TOKEN|SECRET|PASS|PWD|KEY|AUTH|CRED|BEARER")
_FROM_KUBERNETES = re.compile(r".*_(SERVICE_HOST|SERVICE_PORT(_\w+)?|PORT(_\d+_\w+)?)")  # for each Service named so


def _split(value: object) -> object:
    return [origin.rstrip("/") for origin in value.replace(",", " ").split()] if isinstance(value, str) else value


def check_bucket_url(url: str) -> str:
    if not _BUCKET_URL.fullmatch(url):
        raise ValueError("a bucket is written s3://bucket or s3://bucket/prefix; keys and endpoint go in AWS_*")
    return url


class BadSetting(Exception):
    pass


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    max_upload_bytes: _Bytes = ByteSize(GIB)
    max_unpacked_bytes: _Bytes = ByteSize(_LIMITS.max_unpacked_bytes)
    max_output_bytes: _Bytes = ByteSize(_LIMITS.max_output_bytes)
    max_pixels: _Count = _LIMITS.max_pixels
    max_buffered_pixels: _Count = _LIMITS.max_buffered_pixels
    max_row_bytes: _Bytes = ByteSize(_LIMITS.max_row_bytes)
    max_metadata_bytes: _Bytes = ByteSize(_LIMITS.max_metadata_bytes)
    max_frames: _Count = _LIMITS.max_frames
    max_batch_files: _Count = _LIMITS.max_batch_files

    timeout_seconds: _Seconds = 60
    batch_timeout_seconds: _Seconds = 900
    upload_idle_seconds: _Seconds = 30
    drain_seconds: Annotated[int, Field(ge=0)] = 2
    max_queue: Annotated[int, Field(ge=0)] = 64
    memory_budget_bytes: _Bytes | None = None
    spool_budget_bytes: _Bytes | None = None

    data_dir: Path = Field(default_factory=lambda: user_data_path("paleopix"))
    store_url: Annotated[str, AfterValidator(check_bucket_url)] | None = None
    upload_ttl_seconds: _Seconds = 86_400
    max_store_bytes: _Bytes = ByteSize(10 * GIB)

    api_token: SecretStr | None = None
    cors_origins: Annotated[list[_Origin], NoDecode, BeforeValidator(_split)] = []
    root_path: Annotated[str, Field(pattern=r"^(/[A-Za-z0-9._~-]+)*/?$")] = ""

    @field_validator("root_path")
    @classmethod
    def _without_last_slash(cls, path: str) -> str:
        return path.rstrip("/")

    @field_validator("api_token")
    @classmethod
    def _fits_a_header(cls, token: SecretStr | None) -> SecretStr | None:
        text = token.get_secret_value().strip() if token else None
        if text is not None and not (text and text.isascii() and text.isprintable()):
            raise ValueError("it must be printable ASCII")
        return SecretStr(text) if text else None

    def limits(self) -> Limits:
        return Limits(**{limit.name: int(getattr(self, limit.name)) for limit in fields(Limits)})


_NAMES = [PREFIX + name.upper() for name in Settings.model_fields]


def unknown_names() -> list[str]:
    return sorted(name for name in os.environ if name.upper().startswith(PREFIX) and name.upper() not in _NAMES)


def refuse_stray_credentials(settings: Settings) -> None:
    """Whoever sets such a name means the server to be closed, and it would be open."""
    for name in [] if settings.api_token else unknown_names():
        if _CREDENTIAL.search(name.upper()) and not _FROM_KUBERNETES.fullmatch(name):
            raise BadSetting(f"{name} is not a setting, and the server would be open to all; set {PREFIX}API_TOKEN")


def from_environment() -> Settings:
    for name in unknown_names():
        # Only near misses: Kubernetes and CI systems set PALEOPIX_PORT, PALEOPIX_URL and the like.
        for meant in difflib.get_close_matches(name, _NAMES, 1, 0.92):
            raise BadSetting(f"{name} is not a setting; did you mean {meant}?")
    try:
        return Settings()
    except ValidationError as errors:
        raise BadSetting("\n".join(_explain(str(error["loc"][0]), error["msg"]) for error in errors.errors())) from None


def _explain(field: str, message: str) -> str:
    name = PREFIX + field.upper()
    return f"{name}: {message}" if field in _NEVER_SHOWN else f"{name}={os.environ.get(name)!r}: {message}"
