"""What a user installs works away from the checkout."""

import json
import os
import re
import sys
from pathlib import Path

import pytest
from documented import python_example
from servers import HERE, run

CHECKOUT = HERE.parents[1]


def assert_has_arrows_terms(prefix):
    assert list(prefix.glob("lib/tine/libarrow.so.*"))
    terms = prefix / "share" / "doc" / "tine" / "arrow"
    assert "Apache License" in (terms / "LICENSE.txt").read_text()
    assert "Apache Arrow" in (terms / "NOTICE.txt").read_text()


@pytest.fixture(scope="module")
def packages():
    return run(CHECKOUT / "scripts" / "package.sh").split()


def test_the_manual_lists_the_libraries_that_the_wheel_needs(packages):
    [server] = [package for package in packages if "dkms" not in Path(package).name]
    depends = run("dpkg-deb", "--field", server, "Depends")
    needed = {each.split()[0] for each in depends.split(",")} - {"passwd"}  # For the service.
    command = re.search(r"sudo apt install ([^`]*)", (CHECKOUT / "docs" / "python.md").read_text())
    assert set(command[1].split()) - {"\\"} == needed


def test_the_debian_packages(packages, tmp_path):
    for package in packages:
        run("dpkg-deb", "--extract", package, tmp_path)
    usr = tmp_path / "usr"
    program = usr / "bin" / "tine"
    report = run(program, "ch", "--warehouses", "1", "--seconds", "1", "--json", cwd=tmp_path)
    assert json.loads(report)["consistent"]
    run(program, "sql", "-c", f"COPY (SELECT 1) TO '{tmp_path}/one' (FORMAT parquet)")
    assert (tmp_path / "one").read_bytes().startswith(b"PAR1")
    assert (usr / "lib" / "systemd" / "system" / "tine.service").exists()
    assert list(usr.glob("src/tine-pagebits-*/dkms.conf"))
    assert_has_arrows_terms(usr)


def test_the_python_package_in_a_new_environment(tmp_path):
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    run(tmp_path / "venv" / "bin" / "pip", "install", "-q", f"{CHECKOUT}/python[pandas]")
    code, output = python_example()
    plain = {
        name: value for name, value in os.environ.items() if name not in ("TINE", "PYTHONPATH")
    }
    assert run(tmp_path / "venv" / "bin" / "python", "-c", code, cwd=tmp_path, env=plain) == output
    assert_has_arrows_terms(next(tmp_path.glob("venv/lib/*/site-packages/tine/native")))
