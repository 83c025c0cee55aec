import pytest
from servers import Server

from .runner import Stage, report
from .spec import SPECS, read_cases


@pytest.mark.parametrize("frozen", [False, True], ids=["hot", "frozen"])
@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec.stem)
def test_outcomes(spec, frozen, tmp_path):
    server = Server(tmp_path, ["--auth", "trust"])
    try:
        with Stage(server.dsn) as stage:
            outcomes = "".join(report(stage, case, frozen) for case in read_cases(spec))
    finally:
        server.stop()
    assert outcomes == spec.with_suffix(".expected").read_text()
