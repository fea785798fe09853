from tests.deploy.files import DEPLOY, run
from tests.support.waiting import program


def test_systemd_has_no_complaint_about_the_unit(tmp_path):
    # It also checks that the command exists.
    text = (DEPLOY / "systemd/taifu.service").read_text()
    unit = tmp_path / "taifu.service"
    unit.write_text(text.replace("/opt/taifu/bin/taifu", program("taifu")))

    complaints = run("systemd-analyze", "verify", "--man=no", unit).stderr

    # An unknown key is only a warning. Other units of this machine may have their own.
    assert "taifu.service" not in complaints
