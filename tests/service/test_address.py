import stat

import pytest

from chamber.errors import InputError
from chamber.service.address import Address, ensure_token, write_address
from chamber.service.client import Client
from tests.service.daemons import running_daemon

TOKEN = "chosen-by-the-owner-0123456789"


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_a_token_saved_by_hand_is_kept_and_made_private(home, encoding):
    path = home / "token"
    path.write_bytes(f"{TOKEN} \r\n".encode(encoding))
    path.chmod(0o644)
    assert ensure_token(home) == TOKEN
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


@pytest.mark.parametrize("token", ["", "short", "two words " * 3, "é" * 20])
def test_a_weak_token_is_refused(home, token):
    (home / "token").write_text(token, encoding="utf-8")
    with pytest.raises(InputError, match="16 or more"):
        ensure_token(home)


def test_whatever_has_taken_a_dead_daemons_port_is_not_mistaken_for_it(home, tmp_path):
    ensure_token(home)
    with running_daemon(tmp_path / "other") as other:
        write_address(home, Address(url=other.url, instance="dead", pid=1))
        assert Client.find(home) is None
    (home / "daemon.json").write_text("{", encoding="utf-8")
    assert Client.find(home) is None
