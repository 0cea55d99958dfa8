import io
import re

import numpy as np
import pytest
from openpyxl import Workbook

from chamber.errors import InputError
from tests.formats.antenna import (
    assert_fields,
    assert_power,
    codes,
    db,
    directions,
    field,
    gain,
    gain_csv,
    mesh,
    parts,
    read,
    rows,
)
from tests.formats.solver_files import VOLTS, ludwig3

THETA, PHI = mesh()
E, GAIN = field(THETA, PHI), gain(THETA, PHI)
E_DB, E_PHASE = db(abs(E) ** 2).T, np.degrees(np.angle(E)).T
CLEAN = gain_csv()
HEADING, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def table(heading, *levels):
    return f"{heading}\n{rows(THETA, PHI, *levels)}"


def matrix(corner, separator=",", title="", phis=PHI[::13]):
    levels = db(gain(THETA[:13], phis[:, None]))
    heading = separator.join([corner, *(f"{phi:g}" for phi in phis)])
    return f"{title}{heading}\n{rows(THETA[:13], *levels, separator=separator)}"


def workbook(merged=(), **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(
                [float(c) if re.fullmatch(r"[-\d.e]+", c) else c or None for c in line.split(",")]
            )
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(file := io.BytesIO())
    return file.getvalue()


SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "cp1252": CLEAN.replace("deg", "°").encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": GERMAN,
    "doubled tabs and decimal commas": GERMAN.replace(";", "\t\t"),
    "quoted decimal commas": "".join(
        '"' + line.replace(";", '","') + '"\n' for line in GERMAN.splitlines()
    ),
    "excel separator line": f"sep=;\n{GERMAN}",
    "upper case": CLEAN.upper(),
    "spaces": CLEAN.replace(",", "   "),
    "single spaces": CLEAN.replace(",", " "),
    "padded": CLEAN.replace(",", " , "),
    "bars": CLEAN.replace(",", " | "),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "blank rows": CLEAN.replace("\n", "\n\n").replace("\n0,30", "\n,,\n0,30"),
    "title": f"Horn 7, run 3,,\nMeasured 2024-03-01 by A. N.,,\n\n{CLEAN}",
    "numbers above": f"Distance,3.5\n13,24\n{CLEAN}",
    "commented heading": f"% exported\n% {HEADING}\n{BODY}".replace(",", " "),
    "comments among rows": CLEAN.replace("\n0,30", "\n# next cut\n0,30"),
    "repeated heading": CLEAN.replace("\n0,30", f"\n{HEADING}\n0,30"),
    "units row": f"Theta,Phi,Gain\n[deg],[deg],[dBi]\n-----\n{BODY}",
    "units in cells": "theta,phi,gain\n" + re.sub(r"(.*),(.*),(.*)", r"\1°,\2 °,\3 dBi", BODY),
    "minus signs": CLEAN.replace("-", "−"),
    "greek": f"θ [°],φ [°],G [dBi]\n{BODY}",
    "row numbers": "".join(f"{i or ''},{line}\n" for i, line in enumerate(CLEAN.splitlines())),
    "notes column": f"{HEADING},Remark\n" + BODY.replace("\n", ',"fine, so far"\n'),
    "footer": f"{CLEAN}End of data\n",
    "line breaks in headings": f'"Theta\n(deg)","Phi\n(deg)","Gain\n(dBi)"\n{BODY}',
    "no-break spaces": CLEAN.replace(",", "\xa0 "),
    "no last line end": CLEAN.rstrip(),
    "workbook": workbook(Notes="Horn 7", Data=f"Horn 7\n\n{CLEAN}"),
    "workbook, indented": workbook(Data="," + CLEAN.replace("\n", "\n,")),
    "matrix": matrix("Theta\\Phi", title="Gain (dBi)\n"),
    "matrix of spaces": matrix("theta/phi", " ", "Gain [dBi]\n"),
    "unit in the title": f"Source power: 10 dBm\nGain in dBi\nTheta,Phi,Value\n{BODY}",
    "merged phi": workbook([f"B{2 + 13 * i}:B{14 + 13 * i}" for i in range(24)], Data=CLEAN),
    "summary sheet": workbook(Summary="Peak,2.1,3\nLeast,1,2", Data=CLEAN),
    "matrix with no corner": matrix("", title="Gain (dBi)\n"),
    "matrix under a banner": workbook(
        ["A2:A3", "B2:Y2"], Data=matrix("", title="Gain (dBi)\nTheta (deg),Phi (deg)\n")
    ),
    "matrix with labelled rows": re.sub(r"\n(\d)", r"\nTheta=\1", matrix("", title="Gain (dBi)\n")),
    "matrix with a mean": matrix("Theta", title="Gain (dBi)\n").replace("345\n", "345,Mean\n"),
    "matrix over its maxima": matrix("Theta", title="Gain (dBi)\n") + "Max" + ",1.5" * 24 + "\n",
    "matrix in a workbook": workbook(Data=matrix("Theta", title="Gain (dBi)\n")),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(way):
    pattern = read(SAVED[way])
    assert (pattern.scale, pattern.grid.size) == ("gain", 312)
    assert_power(pattern)


@pytest.mark.parametrize(
    ("heading", "levels", "scale", "factor"),
    [
        ("power", GAIN, "relative", 1),
        ("power_db", db(GAIN), "relative", 1),
        ("Gain (dBd)", db(GAIN) - 2.15, "gain", 1),
        ("gain linear", GAIN, "gain", 1),
        ("Gain (abs)", GAIN, "gain", 1),
        ("Gain ratio", GAIN, "gain", 1),
        ("Gain2400MHz_dBi", db(GAIN), "gain", 1),
        ("Realised Gain [dB]", db(GAIN), "realized-gain", 1),
        ("dB(RealizedGainTotal) []", db(GAIN), "realized-gain", 1),
        ("abs(GainTotal)", GAIN, "gain", 1),
        ("DirTotal []", GAIN, "directivity", 1),
        ("dB10normalize(GainTotal)", db(GAIN), "relative", 1),
        ("dB20(GainTotal)", 2 * db(GAIN), "gain", 1),
        ("rETotal [mV]", 1000 * VOLTS * GAIN**0.5, "eirp", 1),
        ("E (V/m)", GAIN**0.5, "relative", 1),
        ("EIRP (dBm)", db(GAIN), "eirp", 1e-3),
        ("Received power [mW]", GAIN, "relative", 1e-3),
        ("S21 (dB)", db(GAIN), "relative", 1),
        ("|S21|", GAIN**0.5, "relative", 1),
        ("|E|^2", GAIN, "relative", 1),
        ("|S21|²", GAIN, "relative", 1),
        ("20log|E|", db(GAIN), "relative", 1),
        ("Gain (dB re isotropic)", db(GAIN), "gain", 1),
        ("Array factor (dB)", db(GAIN), "relative", 1),
        ("Path loss (dB)", 60 - db(GAIN), "relative", 1e-6),
        ("Attenuation (dB)", db(GAIN) - 10, "relative", 0.1),
        ("EIS (dBm)", -90 - db(GAIN), "relative", 1e12),
        ("RSSI", db(GAIN) - 60, "relative", 1e-6),
        ("Trace 1", db(GAIN) - 60, "relative", 1e-6),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_headings_give_the_unit_and_the_scale(heading, levels, scale, factor):
    pattern = read(table(f"theta_deg,phi_deg,{heading}", levels))
    assert pattern.scale == scale
    assert_power(pattern, factor)


@pytest.mark.parametrize(
    ("heading", "levels"),
    [
        ("e_theta_re,e_theta_im,e_phi_re,e_phi_im", parts(E)),
        ("Re(Etheta),Im(Etheta),Re(Ephi),Im(Ephi)", parts(E)),
        ("EthetaReal,EthetaImag,EphiReal,EphiImag", parts(E)),
        ("Eph_re,Eph_im,Eth_re,Eth_im", parts(E[:, ::-1])),
        ("re(rETheta) [V],im(rETheta) [V],re(rEPhi) [V],im(rEPhi) [V]", parts(E * VOLTS)),
        (
            "re(rETheta) [mV],im(rETheta) [V],re(rEPhi) [V],im(rEPhi) [mV]",
            parts(E * VOLTS) * [[1000], [1], [1], [1000]],
        ),
        ("Et_r,Et_i,Ep_r,Ep_i", parts(E)),
        ("RE(RETHETA) [V],IM(RETHETA) [V],RE(REPHI) [V],IM(REPHI) [V]", parts(E * VOLTS)),
        ("re(rEL3X),im(rEL3X),re(rEL3Y),im(rEL3Y)", parts(np.column_stack(ludwig3(THETA, PHI)))),
        ("Eθ (dB),Phase (°),Eφ (dB),Phase (°)", [E_DB[0], E_PHASE[0], E_DB[1], E_PHASE[1]]),
        ("mag(rETheta),mag(rEPhi),ang_rad(rETheta),ang_rad(rEPhi)", [*abs(E).T, *np.angle(E).T]),
        ("Eth re,Eth im,Eph re,Eph im,Gain dBi,Axial ratio dB", [*parts(7 * E), db(GAIN), THETA]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_fields(heading, levels):
    assert_fields(read(table(f"Theta,Phi,{heading}", *levels)))


@pytest.mark.parametrize(
    ("heading", "components"),
    [
        ("Gain Theta (dBi),Gain Phi (dBi)", "theta-phi"),
        ("dB(GainLHCP),dB(GainRHCP)", "total"),
        ("Co-pol (dBi),X-pol (dBi)", "total"),
        ("H (dBi),V (dBi)", "total"),
        ("Hpol,Vpol", "total"),
    ],
)
def test_two_polarisations_add_as_powers(heading, components):
    pattern = read(table(f"Theta,Phi,{heading}", *E_DB))
    assert pattern.components == components
    assert_power(pattern)


@pytest.mark.parametrize(
    "labels", [("0", "90"), ("Theta", "Phi"), ("Etheta", "Ephi"), ("H", "V"), ("1", "2")]
)
def test_polarisations_on_rows_of_their_own(labels):
    text = "Pol,Theta,Phi,Level (dB),Phase\n" + "".join(
        rows([label] * 312, THETA, PHI, E_DB[i], E_PHASE[i]) for i, label in enumerate(labels)
    )
    (assert_power if labels[0] in "H1" else assert_fields)(read(text))


@pytest.mark.parametrize("title", ["Polarization: {}", "# E-{} (dBi)"])
def test_polarisations_in_blocks_of_their_own(title):
    blocks = [
        f"{title.format(name)}\n{table(HEADING, level)}"
        for name, level in zip(("theta", "phi"), E_DB, strict=True)
    ]
    pattern = read("".join(blocks))
    assert pattern.components == "theta-phi"
    assert_power(pattern)


@pytest.mark.parametrize(
    ("headings", "merged", "levels"),
    [
        ("Theta,Phi,Gain (dBi)\n,,Theta,Phi,Total", ["A1:A2", "B1:B2", "C1:E1"], [*E_DB, db(GAIN)]),
        ("Angle (deg),,Gain (dBi)\nTheta,Phi,H,V", ["A1:B1", "C1:D1"], E_DB),
        (",,2 GHz,,3 GHz\nTheta,Phi,H dBi,V dBi,H dBi,V dBi", ["C1:D1", "E1:F1"], [*E_DB, *E_DB]),
        (
            "Theta,Phi,E-theta,,E-phi\n(deg),(deg),Gain (dB),Phase (deg),Gain (dB),Phase (deg)",
            ["C1:D1", "E1:F1"],
            [E_DB[0], E_PHASE[0], E_DB[1], E_PHASE[1]],
        ),
        (f"Gain pattern,2.4 GHz\n{HEADING}", [], [db(GAIN)]),
    ],
    ids=["parts", "groups", "frequencies", "fields", "title"],
)
def test_headings_in_two_rows(headings, merged, levels):
    pattern = read(workbook(merged, Data=table(headings, *levels)))
    assert pattern.scale == "gain"
    assert_power(pattern)


def test_a_turntable_that_counts_on_from_turn_to_turn():
    theta, phi = np.repeat(THETA[:13], 24), np.arange(312) * 15.0
    assert_power(read(gain_csv(theta, phi)))


def test_a_bare_power_is_linear_with_a_warning_unless_the_csv_is_ours():
    assert codes(read(table("Theta,Phi,Power", GAIN))) == {"unit-assumed"}
    assert not codes(read(table("theta_deg,phi_deg,power", GAIN)))


def test_angles_by_other_names():
    level = db(GAIN)
    assert_power(read(f"Az,El,Gain dBi\n{rows(PHI, 90 - THETA, level)}"))
    assert_power(read(f"Azimuth,Roll,Gain dBi\n{rows(THETA, PHI, level)}"))
    assert_power(
        read(f"Phi[rad],Theta[rad],dBi\n{rows(np.radians(PHI), np.radians(THETA), level)}")
    )
    for guessed in (
        read(f"theta,phi,dBi\n{rows(np.radians(THETA), np.radians(PHI), level)}"),
        read(f"Elevation,Azimuth,dBi\n{rows(THETA, PHI, level)}"),
    ):
        assert_power(guessed)
        assert codes(guessed) & {"unit-assumed", "angles-assumed"}


@pytest.mark.parametrize(
    "text",
    [
        "Freq [GHz],theta,phi,dBi\n"
        + "".join(rows([f] * 312, THETA, PHI, db(GAIN) + s) for f, s in ((2.45, 10), (2.4, 0))),
        "f (MHz),theta,phi,dBi\n"
        + "".join(
            rows([f] * 312, THETA, PHI, db(GAIN) + s) for f, s in (('"2,400"', 0), ('"2,450"', 10))
        ),
        table("theta,phi,Gain 2.4 GHz (dBi),Gain 2450MHz (dBi)", db(GAIN), db(GAIN) + 10),
        table("Gain (dBi)\ntheta,phi,2400,2450", db(GAIN), db(GAIN) + 10),
        f"Frequency = 2.4 GHz\n{CLEAN}Frequency (MHz): 2450\n{table(HEADING, db(GAIN) + 10)}",
    ],
    ids=["column", "thousands", "headings", "bare numbers", "blocks"],
)
def test_frequencies(text):
    pattern = read(text)
    assert pattern.frequencies_hz.tolist() == [2.4e9, 2.45e9]
    assert_power(pattern)
    assert_power(pattern, 10, index=1)


def test_an_hfss_report_with_a_column_for_each_cut():
    cuts = [
        f"\"dB(GainTotal) [] - $l='3mm' Freq='2.4GHz' Phi='{p}deg'\"" for p in range(0, 360, 15)
    ]
    pattern = read(f'"Theta [deg]",{",".join(cuts)}\n{rows(THETA[:13], *db(GAIN).reshape(24, 13))}')
    assert (pattern.scale, pattern.frequencies_hz.tolist()) == ("gain", [2.4e9])
    assert_power(pattern)


def test_e_and_h_planes():
    angles = np.arange(-180, 180, 5.0)
    body = rows(angles, db(gain(angles, 0)), db(gain(angles, 90)))
    pattern = read(f"Angle,E-plane (dB),H-plane (dB)\n{body}")
    assert_power(pattern)


def test_three_principal_planes():
    angles = np.arange(0, 360, 5.0)
    body = rows(angles, db(gain(90, angles)), db(gain(angles, 0)), db(gain(angles, 90)))
    pattern = read(f"Angle,XY plane (dBi),XZ plane (dBi),YZ plane (dBi)\n{body}")
    measured = ~np.isnan(pattern.power[0])
    assert measured[pattern.grid.point_ring == 18].sum() == 72
    assert pattern.power[0, measured] == pytest.approx(gain(*directions(pattern))[measured])


@pytest.mark.parametrize("variable", ["d [mm]", "f [mm]", "theta_scan [deg]"])
def test_a_solvers_design_variables_are_left_out(variable):
    assert_power(read(f"{variable},{HEADING}\n{rows([30] * 312, THETA, PHI, db(GAIN))}"))


def test_a_block_for_each_elevation():
    blocks = [
        f"Azimuth Pattern   Elevation angle = {90 - theta} deg.\nDeg    Tot dB\n"
        + rows(PHI[::13], db(gain(theta, PHI[::13])), separator="    ")
        for theta in THETA[:13]
    ]
    assert_power(read("\n".join(blocks)))


AMBIGUOUS = [
    (
        table("theta,phi,level", GAIN),
        "line 1: .*dB, linear power or linear field.*--unit",
        {"unit": "power"},
    ),
    (table("theta,phi,Magnitude", GAIN**0.5), "line 1: .*--unit", {"unit": "field"}),
    (table("theta,phi,Voltage (V)", GAIN), "power or linear field.*--unit", {"unit": "power"}),
    (
        table("theta,phi,power (linear)", db(GAIN)),
        r"line \d+: .*negative.*--unit db",
        {"unit": "dB"},
    ),
    (BODY, "line 1 has no headings.*--columns", {"columns": "theta,phi,gain dBi"}),
    (
        table("A,B,Level dB", db(GAIN)),
        "do not name theta and phi.*--columns",
        {"columns": "A=theta,b=phi"},
    ),
    (
        table("theta,phi,Run 1 dB,Run 2 dB", THETA, db(GAIN)),
        "both 'Run 1 dB' and.*--columns",
        {"columns": "3=-"},
    ),
    (
        table("theta,phi,freq,dB", [2.4] * 312, db(GAIN)),
        "--frequency-unit",
        {"frequency_unit": "GHz"},
    ),
    (
        matrix("Gain dB", phis=np.arange(0, 360.0, 120)),
        "line 1: .*matrix.*--columns",
        {"columns": "theta,phi,dB"},
    ),
    (
        table("phi,theta,dB", db(GAIN)),
        "line 1: .*exchanged.*--columns",
        {"columns": "theta,phi,dB"},
    ),
    (
        f"theta,phi,dB\n{rows(90 - THETA, PHI, db(GAIN))}",
        "line 1: .*elevation.*--columns",
        {"columns": "theta=elevation"},
    ),
    (table("theta_rad,phi_rad,dB", db(GAIN)), "line 4: .*--angle-unit deg", {"angle_unit": "deg"}),
    (workbook(A=gain_csv(PHI, THETA), B=CLEAN), "several worksheets.*--part", {"part": "b"}),
    (
        gain_csv(*mesh(range(-180, 180, 15), range(0, 180, 15)), "El,Az,dB"),
        "beyond 90°.*El=theta",
        {"columns": "El=theta"},
    ),
    (
        "Band,theta,phi,dB\n"
        + "".join(rows([b] * 312, THETA, PHI, db(GAIN) + b - 1) for b in (1, 2)),
        "lines 2 and 314 hold one direction.*'Band'",
        {"columns": "Band=frequency GHz"},
    ),
]


@pytest.mark.parametrize(
    ("text", "message", "options"), AMBIGUOUS, ids=[case[1] for case in AMBIGUOUS]
)
def test_an_ambiguity_names_the_option_that_settles_it(text, message, options):
    with pytest.raises(InputError, match=message):
        read(text)
    assert_power(read(text, **options))


def test_small_angles_could_be_degrees_or_radians():
    text = gain_csv(*mesh(np.arange(0, 5.1, 0.5), [0]), "theta,phi,dB")
    with pytest.raises(InputError, match="--angle-unit"):
        read(text)
    assert np.degrees(read(text, angle_unit="deg").grid.theta[-1]) == pytest.approx(5)


def with_line(number, line):
    lines = CLEAN.split("\n")
    lines[number - 1] = line
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_line(2, "0,0,oops"), "line 2: 'oops' is not a number"),
        (with_line(2, "x,0,1.5"), "line 2: 'x' is not a number"),
        (with_line(50, "135,45,#DIV/0!"), "line 50: '#DIV/0!' is not a number"),
        (with_line(50, ",45,1.5"), "line 50 has no number under 'Theta"),
        (with_line(50, "135,45,1,5"), "line 50 has 4 cells"),
        (with_line(50, "135,45,9.9e37"), "line 50: .* too large"),
        (with_line(50, "135,45,999"), "line 50: .* too large"),
        (CLEAN[: CLEAN.index("\n90,300") - 7], "cut short: line 267 stops in the middle"),
        (with_line(50, "sweep aborted"), "line 51: 'sweep aborted' is not a row"),
        (with_line(313, "180,34"), "line 313 has only 2 of its 3 cells. The file is cut short"),
        (CLEAN.replace(".", ","), "line 1 has 3 headings.*4"),
        (HEADING, "no table"),
        (table(HEADING, [""] * 312), "line 1: 'Gain .dBi.' has no numbers"),
        (matrix("Theta").replace(",30,", ",#REF!,", 1), "line 1: '#REF!' is not a number"),
        (CLEAN + CLEAN.replace("Gain", "Cross-pol"), "line 315: .* is not a row"),
        (
            table("theta,phi,H dB,V dB", E_DB[0], [f"({-x:.2f})" for x in E_DB[1]]),
            "'V dB' holds text",
        ),
    ],
    ids=lambda value: value if len(value) < 70 else "",
)
def test_damage_names_its_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_table_that_stops_in_a_sweep_says_so():
    (notice,) = [
        w for w in read("\n".join(CLEAN.split("\n")[:200])).warnings if w.code == "cut-short"
    ]
    assert "line 200" in notice.message


@pytest.mark.parametrize("empty", ["", "NaN", "#N/A"])
def test_an_empty_cell_is_a_missing_point(empty):
    pattern = read(with_line(50, f"135,45,{empty}"))
    assert codes(pattern) == {"filled-in"}
    assert_power(pattern, within=0.05)


def test_a_gain_that_peaks_at_exactly_0_db_is_relative():
    text = table("theta,phi,Gain (dB)", db(GAIN / GAIN.max()))
    assert (read(text).scale, codes(read(text))) == ("relative", {"scale-assumed"})
    assert (read(text, scale="gain").scale, codes(read(text, scale="gain"))) == ("gain", set())


@pytest.mark.parametrize(
    "cell",
    [
        lambda z: f"{z.real:.9e}{z.imag:+.9e}i",
        lambda z: str(complex(z)),
        lambda z: f"{abs(z):.9f} {np.angle(z):.9f}rad",
        lambda z: f"{1000 * abs(z):.9f}mV {np.degrees(np.angle(z)):.9f}deg",
    ],
)
def test_a_complex_field_in_one_cell(cell):
    variation = ["\"Freq='2.4GHz', w='3mm'\""] * 312
    cells = ([cell(z) for z in part] for part in VOLTS * E.T[::-1])
    body = rows(variation, np.radians(PHI), np.radians(THETA), *cells)
    pattern = read(f"Variation,Phi[rad],Theta[rad],rEPhi[V],rETheta[V]\n{body}")
    assert (pattern.scale, pattern.frequencies_hz.tolist()) == ("eirp", [2.4e9])
    assert_fields(pattern)


def test_a_matrix_for_each_frequency():
    pattern = read(
        "".join(matrix("Theta/Phi", title=f"{f} MHz, Gain (dBi)\n") for f in (900, 1800))
    )
    assert pattern.frequencies_hz.tolist() == [9e8, 1.8e9]
    assert_power(pattern, index=1)


def test_options_for_units_apply_once_to_a_matrix():
    levels = db(GAIN).reshape(24, 13)
    text = rows(["theta/phi"], *np.radians(PHI[::13, None])) + rows(np.radians(THETA[:13]), *levels)
    assert_power(read(text, angle_unit="rad"))


def test_zeros_below_a_bright_horizon_are_a_ground_plane():
    pattern = read(table("theta_deg,phi_deg,power", GAIN * (THETA <= 90)))
    assert (pattern.ground_plane, codes(pattern)) == (True, {"ground-plane"})
    beam = read(table("theta_deg,phi_deg,power", np.cos(np.radians(THETA)).clip(0) ** 4))
    assert (beam.ground_plane, codes(beam)) == (False, set())
