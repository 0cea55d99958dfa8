import numpy as np
import pytest

from chamber.scan.readout.assembly import Assembly

E_THETA, E_PHI = 1 + 2j, -3 + 0.5j


def assemble(bases, ports=1, phase=True, points=None):
    angles = np.radians(np.array(bases)[:, None] + 90 * np.arange(ports))
    fields = (E_THETA * np.cos(angles) + E_PHI * np.sin(angles))[:, None, :]
    points = np.array(points or [0] * len(bases))
    assembly = Assembly(2, points, np.array(bases, float), ports, phase)
    return assembly.components, assembly.values(fields if phase else abs(fields) ** 2)[0]


@pytest.mark.parametrize(("bases", "ports"), [([0], 2), ([180], 2), ([33], 2), ([123, 33], 1)])
def test_two_readings_at_right_angles_give_both_components(bases, ports):
    components, values = assemble(bases, ports)
    assert components == "theta-phi"
    assert values[0] == pytest.approx([E_THETA, E_PHI])
    assert np.isnan(values[1]).all()


@pytest.mark.parametrize(
    ("basis", "components", "powers"), [(270, "theta-phi", [5, 9.25]), (33, "total", [14.25])]
)
def test_powers_can_be_swapped_but_not_turned(basis, components, powers):
    found, values = assemble([basis], ports=2, phase=False)
    assert (found, list(values[0])) == (components, pytest.approx(powers))


@pytest.mark.parametrize(("basis", "name", "field"), [(180, "theta", E_THETA), (270, "phi", E_PHI)])
def test_one_polarisation_keeps_its_sign_over_the_pole(basis, name, field):
    components, values = assemble([basis])
    assert (components, values[0, 0]) == (name, pytest.approx(field))


def test_a_point_with_only_one_of_its_two_readings_is_missing():
    _, values = assemble([0, 0, 90], points=[0, 1, 0])
    assert values[0] == pytest.approx([E_THETA, E_PHI])
    assert np.isnan(values[1]).all()
