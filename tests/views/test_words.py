import pytest

from chamber.views.words import direction


@pytest.mark.parametrize(
    ("theta_deg", "phi_deg", "shown"),
    [
        (0.04, 344.7, "0.0°, 0.0°"),
        (179.96, 12, "180.0°, 0.0°"),
        (0.06, 344.7, "0.1°, 344.7°"),
        (90, 359.97, "90.0°, 0.0°"),
        (None, None, ""),
    ],
)
def test_a_direction_has_no_phi_at_a_pole(theta_deg, phi_deg, shown):
    assert direction(theta_deg, phi_deg) == shown
