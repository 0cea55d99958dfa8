import numpy as np
import pytest

from chamber.errors import InputError
from chamber.formats.files import formats
from chamber.formats.format import Source
from tests.formats import solver_files as files
from tests.formats.antenna import (
    EFFICIENCY,
    analysed,
    assert_fields,
    assert_power,
    codes,
    db,
    directions,
    gain,
    read,
)


@pytest.mark.parametrize("name", files.ALL)
def test_each_file_is_recognised_by_its_own_format_alone(name):
    source = Source("renamed.dat", files.ALL[name]().encode())
    assert [f.name for f in formats() if f.recognise and f.recognise(source)] == [name]


@pytest.mark.parametrize("name", files.ALL)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_encodings_and_line_ends_change_nothing(name, encoding):
    text = files.ALL[name]()
    saved = text.replace("\n", "\r\n").encode(encoding)
    np.testing.assert_array_equal(read(saved).values, read(text).values)


@pytest.mark.parametrize(
    "name", ["grasp", "feko", "cst-ffs", "hfss-ffd", "nec", "satimo-trx", "nsi", "msi"]
)
@pytest.mark.parametrize("share", [0.45, 0.9])
def test_a_file_cut_short_names_the_line(name, share):
    lines = files.ALL[name]().splitlines(keepends=True)
    with pytest.raises(InputError, match=r"cut short.*line \d+"):
        read("".join(lines[: int(share * len(lines)) | 1]))


@pytest.mark.parametrize("name", ["grasp", "cst-ffs", "hfss-ffd", "satimo-trx"])
@pytest.mark.parametrize("lost", [2, 5, 8])
def test_a_file_cut_within_its_last_number_is_refused(name, lost):
    text = files.ALL[name]()
    with pytest.raises(InputError, match="middle of a number"):
        read(text[:-lost])
    np.testing.assert_array_equal(read(text[:-1]).values, read(text).values)


@pytest.mark.parametrize(
    ("name", "count", "huge"),
    [
        ("grasp", "15.0 13 0", "15.0 9999999999 0"),
        ("feko", "Samples: 13", "Samples: 9999999999"),
        ("cst-ffs", "13 13", "999999 999999"),
        ("cst-ffs", "Frequencies\n1", "Frequencies\n9999999999"),
        ("hfss-ffd", "0 180 13", "0 180 9999999999"),
        ("satimo-trx", "7\t25", "7\t9999999999"),
        ("nsi", "#pts = 25", "#pts = 9999999999"),
        ("msi", "HORIZONTAL 360", "HORIZONTAL 9999999999"),
    ],
)
def test_a_count_beyond_the_files_size_is_refused(name, count, huge):
    with pytest.raises(InputError, match="rows should follow line"):
        read(files.ALL[name]().replace(count, huge, 1))


@pytest.mark.parametrize("icomp", [1, 2, 3])
@pytest.mark.parametrize(
    ("theta", "phis"),
    [(range(0, 181, 15), range(0, 361, 30)), (range(-180, 181, 15), range(0, 180, 30))],
)
def test_grasp_bases_give_the_same_fields(icomp, theta, phis):
    pattern = read(files.grasp(icomp, theta, phis))
    assert_fields(pattern)
    assert pattern.scale == "gain"


@pytest.mark.parametrize("icomp", [4, 9, -3])
def test_grasp_bases_without_theta_and_phi_give_total_power(icomp):
    pattern = read(files.grasp(icomp))
    assert pattern.components == "total"
    assert_power(pattern)


def test_grasp_ratios_are_refused():
    with pytest.raises(InputError, match="line 2: ICOMP 5"):
        read(files.grasp(5))


def test_grasp_frequencies_come_from_titles_or_the_option():
    titled = read(files.grasp(title="3 GHz") + files.grasp(title="2500 MHz"))
    assert titled.frequencies_hz.tolist() == [2.5e9, 3e9]
    two = files.grasp(title="") + files.grasp(title="")
    assert np.isnan(read(two).frequencies_hz).tolist() == [True, True]
    assert read(two, frequency=("2 GHz", "1 GHz")).frequencies_hz.tolist() == [1e9, 2e9]
    with pytest.raises(InputError, match="once for each"):
        read(two, frequency=("2 GHz",))
    with pytest.raises(InputError, match="last frequency has 3 cuts"):
        read(two + files.grasp(phis=[0, 30, 60]))


def test_fortran_numbers():
    text = files.grasp().replace("E-", "D-").replace(" -", "-")
    assert_fields(read(text))


@pytest.mark.parametrize(
    ("kind", "keys", "scale", "factor"),
    [
        ("Gain", "", "gain", 1),
        ("Directivity", "", "directivity", 1 / EFFICIENCY),
        ("Directivity", "#Efficiency: 6.0E-01\n", "gain", 1),
    ],
)
def test_feko_keeps_its_scale(kind, keys, scale, factor):
    pattern = read(files.feko(files.feko_block(kind=kind, keys=keys)))
    assert pattern.scale == scale
    assert_fields(pattern, factor**0.5)


def test_feko_requests_and_frequencies():
    text = files.feko(
        *(
            files.feko_block(frequency, keys=f"#Request Name: {name}\n", theta=theta)
            for frequency in (3e9, 2e9)
            for name, theta in (("Horizon", [90]), ("Sphere", files.THETA))
        )
    )
    whole = read(text)
    assert (whole.grid.rings, whole.frequencies_hz.tolist()) == (13, [2e9, 3e9])
    assert "several-parts" in codes(whole)
    assert read(text, part="horizon").grid.rings == 1
    with pytest.raises(InputError, match="--part takes 1 \\('Horizon'\\), 2"):
        read(text, part="3")


def test_feko_scattering_is_refused():
    with pytest.raises(InputError, match="radar cross-section"):
        read(files.feko(files.feko_block(kind="RCS")))


def test_cst_source_gives_gain_realized_gain_and_efficiency():
    result = analysed(read(files.ffs())).results[0]
    assert result.radiation_efficiency == pytest.approx(EFFICIENCY, abs=1e-5)
    assert result.gain_dbi - result.realized_gain_dbi == pytest.approx(1.2494, abs=1e-4)
    assert read(files.ffs((-1, -1, -1))).scale == "relative"
    assert_fields(read(files.ffs((0.225, -1, -1))), EFFICIENCY**-0.5)


@pytest.mark.parametrize(
    ("total", "scale"), [("Gain", "gain"), ("Grlz", "realized-gain"), ("Dir.", "directivity")]
)
def test_cst_text_scales(total, scale):
    pattern = read(files.cst_text(f"Abs({total})[dBi   ]"))
    assert pattern.scale == scale
    assert_fields(pattern)


def test_cst_text_of_an_elliptical_field_takes_power_from_the_components():
    pattern = read(files.cst_text("Abs(E   )[V/m   ]"))
    assert_fields(pattern)
    assert "peak-field" in codes(pattern)


def test_cst_text_in_other_systems_gives_total_power():
    for text in (
        files.cst_text(names=("Cross", "Copol")),
        files.cst_text(names=("Azimu", "Eleva"), angles="Elev. [deg.]  Azim. [deg.]"),
    ):
        pattern = read(text)
        assert_power(pattern)
        assert "polarisation-lost" in codes(pattern)


@pytest.mark.parametrize(
    "header", ["", "Frequencies 1\nFrequency 2e9\n", "Freq 1\nFrequency 2GHz\n"]
)
def test_hfss_volts_give_radiated_power(header):
    pattern = read(files.ffd(header))
    assert_fields(pattern)
    assert analysed(pattern).results[0].trp_dbm == pytest.approx(30 + db(EFFICIENCY), abs=1e-4)


@pytest.mark.parametrize("gains", ["POWER", "DIRECTIVE"])
def test_nec_gives_gain_from_either_table(gains):
    pattern = read(files.nec(files.nec_solution(gains=gains)))
    assert (pattern.scale, pattern.frequencies_hz[0]) == ("gain", 2e9)
    assert_fields(pattern, within=3e-4)


def test_nec_with_commas():
    text = (
        files.nec()
        .replace("-999.99-999.99", ", -999.99, -999.99,")
        .replace("THETA  PHI ", "THETA, PHI,")
    )
    assert_fields(read(text), within=3e-4)


def test_nec_grounds_and_excitations():
    over = read(files.nec(files.nec_solution(environment="FINITE GROUND.  SOMMERFELD SOLUTION")))
    assert analysed(over).extent == "half-space"
    twice = files.nec(
        files.nec_solution(), files.nec_solution(theta=[90]), files.nec_solution(2100)
    )
    assert read(twice).frequencies_hz.tolist() == [2e9, 2.1e9]
    assert read(twice, part="2").grid.rings == 1
    assert "cut-short" in codes(read(files.nec().replace(" RUN TIME = 0.2\n", "")))


def test_satimo_signs_and_frequency_axes():
    assert_fields(read(files.satimo_text()))
    pattern = read(files.trx())
    assert (pattern.scale, pattern.frequencies_hz.tolist()) == ("realized-gain", [2e9, 2.1e9, 3e9])
    assert_fields(pattern, index=2)


def test_raw_satimo_readings_are_refused():
    with pytest.raises(InputError, match="near field"):
        read(files.trx().replace("Phi\n7", "Azimuth\n7"))


def test_nsi_is_relative_unless_it_states_a_gain():
    relative = read(files.nsi())
    peak = gain(*directions(relative)).max()
    assert (relative.scale, relative.frequencies_hz[0]) == ("relative", 2e9)
    assert_fields(relative, peak**-0.5, within=1e-6)
    assert_fields(read(files.nsi(f"{db(peak):.7f} dBi")), within=1e-6)


def test_nsi_azimuth_over_elevation():
    pattern = read(
        files.nsi(system="Az/El; Polarization: L2 Az/El", axes="Azimuth(deg)  Elevation(deg)")
    )
    assert_power(pattern, 1 / gain(*directions(pattern)).max(), within=1e-6)
    assert "elevation-azimuth" in codes(pattern)


@pytest.mark.parametrize(
    ("line", "dbi"), [("GAIN 10 dBd\n", 12.15), ("Gain\t10,5 dBi\n", 10.5), ("GAIN 10\n", 12.15)]
)
def test_msi_gain_and_direction(line, dbi):
    result = analysed(read(files.msi(line)), "sample")
    figures = result.results[0]
    assert (result.extent, figures.directivity_dbi, figures.frequency_hz) == ("cuts", None, 9e8)
    assert (figures.gain_dbi, figures.peak_theta_deg, figures.peak_phi_deg) == pytest.approx(
        (dbi, 95, 330)
    )


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.4 ...", "a PDF"),
        (b"# Hz S RI R 50\n1e9 0.1 0.2\n", "Touchstone"),
        (b"Dear Sam,\nthe pattern is attached.\n", "no table of numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\1\0\0" + bytes(range(256)), "binary"),
    ],
)
def test_other_files_are_named_for_what_they_are(data, cause):
    with pytest.raises(InputError, match=f"antenna.txt: .*{cause}"):
        read(data)
