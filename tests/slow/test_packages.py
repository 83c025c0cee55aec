"""What a user installs works away from the checkout."""

import json
import os
import sys

from documented import python_example
from servers import HERE, run

CHECKOUT = HERE.parents[1]


def test_the_debian_packages(tmp_path):
    for package in run(CHECKOUT / "scripts" / "package.sh").split():
        run("dpkg-deb", "--extract", package, tmp_path)
    usr = tmp_path / "usr"
    program = usr / "bin" / "tine"
    report = run(program, "ch", "--warehouses", "1", "--seconds", "1", "--json", cwd=tmp_path)
    assert json.loads(report)["consistent"]
    run(program, "sql", "-c", f"COPY (SELECT 1) TO '{tmp_path}/one' (FORMAT parquet)")
    assert (tmp_path / "one").read_bytes().startswith(b"PAR1")
    assert (usr / "lib" / "systemd" / "system" / "tine.service").exists()
    assert list(usr.glob("src/tine-pagebits-*/dkms.conf"))


def test_the_python_package_in_a_new_environment(tmp_path):
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    run(tmp_path / "venv" / "bin" / "pip", "install", "-q", f"{CHECKOUT}/python[pandas]")
    code, output = python_example()
    plain = {
        name: value for name, value in os.environ.items() if name not in ("TINE", "PYTHONPATH")
    }
    assert run(tmp_path / "venv" / "bin" / "python", "-c", code, cwd=tmp_path, env=plain) == output
