import re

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
    field,
    gain,
    gain_csv,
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


def test_feko_from_a_converter():
    named_once = files.feko(files.feko_block(keys="#Request Name: A\n"), files.feko_block(3e9))
    assert read(named_once).frequencies_hz.tolist() == [2e9, 3e9]
    pattern = read(re.sub(r"(?m)^((?: +\S+){6})(?: +\S+){3}$", r"\1 1 1 1", files.feko()))
    assert pattern.scale == "relative"


def test_lost_cuts_are_not_invented():
    assert analysed(read(files.grasp(phis=range(0, 241, 30)))).results[0].directivity_dbi is None


def test_cst_source_version_2():
    text = files.ffs().replace("3.0", "2.1", 1).replace("// #Frequencies\n1\n", "")
    np.testing.assert_array_equal(read(text).values, read(files.ffs()).values)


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
    ("total", "scale"),
    [
        ("Gain", "gain"),
        ("Realized Gain", "realized-gain"),
        ("Grlz", "realized-gain"),
        ("Dir.", "directivity"),
    ],
)
def test_cst_text_scales(total, scale):
    pattern = read(files.cst_text(f"Abs({total})[dBi   ]"))
    assert pattern.scale == scale
    assert_fields(pattern)


def test_cst_text_of_an_elliptical_field_takes_power_from_the_components():
    pattern = read(files.cst_text("Abs(E   )[V/m   ]"))
    assert_fields(pattern)
    assert "peak-field" in codes(pattern)


def test_cst_text_with_a_slant_that_it_does_not_state_gives_total_power():
    pattern = read(files.cst_text(names=("Cross", "Copol")))
    assert_power(pattern)
    assert "polarisation-lost" in codes(pattern)


@pytest.mark.parametrize("basis", [lambda t, p: field(t, p).T, files.ludwig3])
@pytest.mark.parametrize(
    "axes", [(files.THETA, files.PHI), (range(-180, 180, 15), range(-90, 91, 30))]
)
def test_cst_circular_components_refer_to_either_basis(basis, axes):
    def components(theta, phi):
        return files.left_and_right(*basis(theta, phi))

    assert_fields(read(files.cst_text(names=("Left ", "Right"), components=components, axes=axes)))


@pytest.mark.parametrize(
    ("angles", "names", "poles"),
    [
        ("Elev. [deg.]  Azim. [deg.]", ("Azimu", "Eleva"), "y"),
        ("Alpha [deg.]  Epsi. [deg.]", ("Alpha", "Epsil"), "x"),
        ("Elev. [deg.]  Azim. [deg.]", ("Left ", "Right"), "y"),
    ],
)
@pytest.mark.parametrize(
    "axes", [(range(-90, 91, 15), files.PHI), (range(-180, 180, 15), range(-90, 91, 15))]
)
def test_cst_ludwig_2_gives_the_fields_in_theta_and_phi(angles, names, poles, axes):
    def components(latitude, longitude):
        pair = files.ludwig2(latitude, longitude, poles)
        return files.left_and_right(*pair.T) if "Right" in names else pair

    text = files.cst_text(names=names, angles=angles, components=components, axes=axes)
    assert_fields(read(text), within=1e-3)


def test_part_of_a_sphere_in_ludwig_2_keeps_its_axes():
    text = files.cst_text(
        names=("Azimu", "Eleva"),
        angles="Elev. [deg.]  Azim. [deg.]",
        components=lambda el, az: files.ludwig2(el, az, "y"),
        axes=([0], range(0, 91, 10)),
    )
    pattern = read(text)
    assert "elevation-azimuth" in codes(pattern)
    assert pattern.power[0, :10] == pytest.approx(gain(np.arange(0, 91.0, 10), 0))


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


def test_satimo_with_other_headings():
    assert_fields(read(files.satimo_text().replace("Phi\tTheta", "Azimuth\tElevation")))
    text = gain_csv(heading="2\nTheta,Phi,Directivity . dB")
    assert read(text.replace(",", "\t")).scale == "directivity"


def test_raw_satimo_readings_are_refused():
    with pytest.raises(InputError, match="near field"):
        read(files.trx().replace("Phi\n7", "Azimuth\n7"))


def test_nsi_is_relative_unless_it_states_a_gain():
    relative = read(files.nsi())
    peak = gain(*directions(relative)).max()
    assert (relative.scale, relative.frequencies_hz[0]) == ("relative", 2e9)
    assert_fields(relative, peak**-0.5, within=1e-6)
    assert_fields(read(files.nsi(f"{db(peak):.7f} dBi")), within=1e-6)


@pytest.mark.parametrize("system", ["Az/El", "El/Az"])
def test_nsi_azimuth_and_elevation_are_about_the_z_axis(system):
    axes = "Azimuth(deg)  Elevation(deg)"
    pattern = read(files.nsi(system=f"{system}; Polarization: L2 {system}", axes=axes))
    assert_power(pattern, pattern.power[0, 0] / gain(0.0, 0.0), within=1e-4)


def test_msi_as_makers_vary_it():
    clean = files.msi()
    for text in (
        clean.replace("AL 360", "AL"),
        clean.replace("AL 360", "AL;360"),
        clean.replace("VERTICAL", "360 2.5562\nVERTICAL"),
        clean.replace("10 dBd", "10 ± 0.5 dBd"),
        clean.replace("900", "0.9"),
    ):
        pattern = read(text)
        np.testing.assert_array_equal(pattern.values, read(clean).values)
        assert pattern.frequencies_hz.tolist() == [9e8]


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
