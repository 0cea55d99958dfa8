import pytest

from chamber import BenchBusyError, Workspace
from chamber.scan.driving.locks import address_lock
from tests.workspaces import beam_scan


def test_a_claimed_bench_refuses_a_second_driver_and_is_then_free(tmp_path):
    with Workspace(tmp_path).claim_bench(), pytest.raises(BenchBusyError, match="Another process"):
        Workspace(tmp_path).run(beam_scan())
    assert Workspace(tmp_path).run(beam_scan(step=90)).run == 1


def test_two_workspaces_cannot_share_an_instrument(tmp_path):
    with (
        address_lock(f"{tmp_path}/COM3"),
        pytest.raises(BenchBusyError, match="Another workspace"),
        address_lock(f"{tmp_path}/com3"),
    ):
        pass
