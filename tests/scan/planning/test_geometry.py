import numpy as np
import pytest

from chamber.scan.planning.geometry import directions, poses
from chamber.scan.settings.bench import parse_bench


def rotation(axis, degrees):
    from scipy.spatial.transform import Rotation

    return Rotation.from_euler(axis, degrees, degrees=True).as_matrix()


def unit_vectors(theta, phi):
    """Rows: θ̂, φ̂ and r̂."""
    return (rotation("z", phi) @ rotation("y", theta)).T


@pytest.mark.parametrize(
    "mount",
    [
        {},
        {"roll": {"min": -90, "max": 90}},
        {"azimuth": {"min": 180, "max": 360}},
        {"kind": "elevation-over-azimuth"},
        {
            "kind": "elevation-over-azimuth",
            "azimuth": {"min": -90, "max": 90},
            "elevation": {"continuous": True},
        },
    ],
)
def test_a_pose_turns_the_direction_to_the_probe_and_names_its_polarisation(mount):
    bench = parse_bench({"mount": mount, "probe": {"polarisation": "rotating"}})
    random = np.random.default_rng(1).uniform([0, 0], [180, 360], (20, 2))
    for theta, phi in [(0, 0), (180, 0), (0, 70), (90, 0), (90, 90), (90, 180), *random]:
        first, second = poses(bench, theta, phi, {"azimuth": -50, "probe": 80})
        assert (first.angles["probe"], second.angles["probe"]) == (90, 0)
        angles, basis = first.angles, np.radians(first.basis_deg)
        upper = (
            rotation("z", -angles["roll"])
            if "roll" in angles
            else rotation("x", angles["elevation"])
        )
        _, vertical, to_probe = rotation("y", -angles["azimuth"]) @ upper
        theta_hat, phi_hat, radial = unit_vectors(theta, phi)
        assert to_probe == pytest.approx(radial, abs=1e-9)
        assert vertical == pytest.approx(
            theta_hat * np.cos(basis) + phi_hat * np.sin(basis), abs=1e-9
        )
        assert unit_vectors(*directions(bench.mount.kind, angles))[2] == pytest.approx(
            radial, abs=1e-9
        )


def test_the_nearer_of_two_poses_is_taken():
    (pose,) = poses(parse_bench({}), 30, 10, {"azimuth": -20, "roll": 180})
    assert (pose.angles, pose.basis_deg) == ({"azimuth": -30, "roll": 190}, 180)


def test_a_turntable_reaches_only_its_own_plane():
    bench = parse_bench({"mount": {"kind": "turntable"}})
    assert poses(bench, 30, 90, {}) == []
    assert poses(bench, 30, 180, {})[0].angles == {"azimuth": -30}
