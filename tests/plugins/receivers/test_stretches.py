import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from chamber_plugins.receiving.stretches import Stretch, even_stretches


def test_an_even_list_is_one_stretch_even_when_rounded_to_whole_hertz():
    assert even_stretches(np.round(np.linspace(1e9, 2e9, 1602))) == [Stretch(1e9, 2e9, 1602)]


def test_bands_stay_whole():
    bands = np.concatenate([np.linspace(2.4e9, 2.5e9, 11), np.linspace(5.1e9, 5.9e9, 41), [6e9]])
    assert even_stretches(bands) == [
        Stretch(2.4e9, 2.5e9, 11),
        Stretch(5.1e9, 5.9e9, 41),
        Stretch(6e9, 6e9, 1),
    ]


@given(st.lists(st.integers(1000, 1004), max_size=60), st.integers(1, 70))
def test_no_frequency_moves_by_more_than_a_hertz(steps, most_points):
    frequencies_hz = np.cumsum([1e9, *steps])
    stretches = even_stretches(frequencies_hz, most_points)
    swept_hz = np.concatenate([stretch.frequencies_hz for stretch in stretches])
    assert abs(swept_hz - frequencies_hz).max() <= 1 + 1e-6
    assert max(stretch.points for stretch in stretches) <= most_points
