import os
import socket

import pytest
import yaml

from taifu.config.loading import load_settings
from tests.deploy.files import DEPLOY, run


@pytest.fixture
def kustomize(tmp_path):
    """Builds a directory. Some kubectls first ask a cluster for its version: they get none."""

    def build(folder):
        with socket.socket() as nobody:
            nobody.bind(("127.0.0.1", 0))
            server = f"http://127.0.0.1:{nobody.getsockname()[1]}"
            config = {
                "clusters": [{"name": "x", "cluster": {"server": server}}],
                "contexts": [{"name": "x", "context": {"cluster": "x"}}],
                "current-context": "x",
            }
            (tmp_path / "kubeconfig").write_text(yaml.safe_dump(config))
            environ = os.environ | {"KUBECONFIG": str(tmp_path / "kubeconfig")}
            built = run("kubectl", "kustomize", DEPLOY / folder, env=environ).stdout
        path = tmp_path / f"{(DEPLOY / folder).name}.yaml"
        path.write_text(built)
        return path

    return build


def by_kind(path):
    return {each["kind"]: each for each in yaml.safe_load_all(path.read_text())}


def test_the_manifests_fit_the_kubernetes_schemas(kustomize):
    report = run("kubernetes-validate", "--strict", kustomize("kubernetes")).stdout

    assert report.count("passed for resource") == 3


def test_taifu_accepts_the_pods_config(kustomize, tmp_path):
    resources = by_kind(kustomize("kubernetes"))
    (container,) = resources["StatefulSet"]["spec"]["template"]["spec"]["containers"]
    mounted = {
        "/etc/taifu/taifu.toml": resources["ConfigMap"]["data"]["taifu.toml"],
        "/run/secrets/taifu/mqtt-password": "a password",
        "/run/secrets/taifu/http-token": "a token",
    }
    environ = {}
    for variable in container["env"]:
        path = tmp_path / variable["name"]
        path.write_text(mounted[variable["value"]])
        environ[variable["name"]] = str(path)

    settings = load_settings(environ=environ)

    assert settings.publish.credentials(*settings.publish.brokers) == ("taifu", "a password")
    assert settings.http.token.get_secret_value() == "a token"
    assert {port["name"]: port["containerPort"] for port in container["ports"]} == {
        "http": settings.http.listen.port,
        "wmo": settings.links[0].listen.port,
    }


def test_the_operator_scrapes_the_pod_under_the_job_that_the_rules_expect(kustomize):
    pod = by_kind(kustomize("kubernetes"))["StatefulSet"]["spec"]["template"]
    monitoring = by_kind(kustomize("kubernetes/monitoring"))
    monitor = monitoring["PodMonitor"]["spec"]

    assert set(monitoring) == {"PodMonitor", "PrometheusRule"}
    assert monitor["selector"]["matchLabels"].items() <= pod["metadata"]["labels"].items()
    assert pod["metadata"]["labels"][monitor["jobLabel"]] == "taifu"
