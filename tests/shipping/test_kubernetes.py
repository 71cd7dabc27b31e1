"""The pod's environment, resolved as Kubernetes documents it, and given to a real server."""

import os
import re
import subprocess
from pathlib import Path

import kubernetes_validate
import pytest
import yaml

from tests.support.server import PALEOPIX, Server

DEPLOYMENT = Path(__file__).parents[2] / "deploy" / "kubernetes" / "deployment.yaml"


def pod_environment(secrets):
    """Raises KeyError where the kubelet would refuse to start the container."""
    (container,) = yaml.safe_load(DEPLOYMENT.read_text())["spec"]["template"]["spec"]["containers"]
    variables = {}
    for entry in container["env"]:
        if "value" in entry:
            value = re.sub(r"\$\((\w+)\)", lambda found: variables.get(found[1], found[0]), entry["value"])
            variables[entry["name"]] = value
        else:
            source = entry["valueFrom"]["secretKeyRef"]
            if source["key"] in secrets.get(source["name"], {}) or not source.get("optional"):
                variables[entry["name"]] = secrets[source["name"]][source["key"]]
    return variables


@pytest.mark.parametrize("secrets", [{}, {"palaeopix": {"token": "sesame"}}, {"paleopix": {"Token": "sesame"}}])
def test_a_missing_or_mistyped_secret_starts_no_pod(secrets):
    with pytest.raises(KeyError):
        pod_environment(secrets)


@pytest.mark.parametrize("token", ["", "\n"])
def test_an_empty_token_starts_no_server(tmp_path, token):
    environment = os.environ | pod_environment({"paleopix": {"token": token}}) | {"PALEOPIX_DATA_DIR": str(tmp_path)}
    command = ["timeout", "20", PALEOPIX, "serve", "--port", "0", "--workers", "1"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 2 and "PALEOPIX_API_TOKEN" in done.stderr


def test_the_secret_s_token_opens_the_server_and_nothing_else_does():
    variables = pod_environment({"paleopix": {"token": "sesame\n"}})
    settings = {name.removeprefix("PALEOPIX_").lower(): variables[name] for name in variables if "PALEOPIX_" in name}
    with Server(**settings | {"drain_seconds": 0}) as server:
        assert server.get("/formats").status == 401
        assert server.get("/formats", Authorization="Bearer sesame").status == 200


@pytest.mark.needs("kustomize")
def test_the_s3_overlay_is_valid_names_a_bucket_and_shares_no_volume():
    command = ["kustomize", "build", DEPLOYMENT.parents[1] / "kubernetes-s3"]
    built = {item["kind"]: item for item in yaml.safe_load_all(subprocess.check_output(command))}
    for item in built.values():
        kubernetes_validate.validate(item, kubernetes_validate.latest_version(), strict=True)
    assert set(built) == {"ConfigMap", "Deployment", "HorizontalPodAutoscaler", "Service"}
    pod, store = built["Deployment"]["spec"]["template"]["spec"], built["ConfigMap"]
    (container,) = pod["containers"]
    assert [volume["name"] for volume in pod["volumes"] + container["volumeMounts"]] == ["spool", "spool"]
    assert {"configMapRef": {"name": store["metadata"]["name"]}} in container["envFrom"]
    assert store["data"]["PALEOPIX_STORE_URL"].startswith("s3://")
    assert container["env"][-1]["name"] == "PALEOPIX_API_TOKEN"
