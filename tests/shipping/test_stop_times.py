"""Whatever stops a container must wait longer than the server does for its last batch."""

from pathlib import Path

import pytest
import yaml

from paleopix.app.settings import Settings

from .test_kubernetes import DEPLOYMENT, pod_environment

DEFAULTS = {name: field.default for name, field in Settings.model_fields.items()}
FINISHING_SECONDS = DEFAULTS["batch_timeout_seconds"] + DEFAULTS["timeout_seconds"]


@pytest.mark.parametrize(
    ("file", "service"),
    [
        ("docker-compose.yml", "paleopix"),
        ("deploy/docker-compose.yml", "paleopix"),
        ("deploy/docker-compose.yml", "nginx"),
    ],
)
def test_compose_waits_for_a_batch(file, service):
    services = yaml.safe_load((Path(__file__).parents[2] / file).read_text())["services"]
    assert int(services[service]["stop_grace_period"].removesuffix("s")) > DEFAULTS["drain_seconds"] + FINISHING_SECONDS


def test_kubernetes_waits_for_a_batch():
    pod = yaml.safe_load(DEPLOYMENT.read_text())["spec"]["template"]["spec"]
    drain_seconds = int(pod_environment({"paleopix": {"token": "sesame"}})["PALEOPIX_DRAIN_SECONDS"])
    assert pod["terminationGracePeriodSeconds"] > drain_seconds + FINISHING_SECONDS
