"""The test antenna as each solver and range would write it, on a coarse grid."""

import numpy as np

from tests.formats.antenna import EFFICIENCY, db, field, gain, mesh, parts, rows

# r·E in peak volts for one watt and a gain of one.
VOLTS = np.sqrt(376.730313 / (2 * np.pi))
THETA, PHI = range(0, 181, 15), range(0, 361, 30)


def block(*columns, digits=" .8E"):
    return rows(*columns, separator=" ", digits=digits)


def ludwig3(theta, phi):
    e_theta, e_phi = field(theta, phi).T
    cos, sin = np.cos(np.radians(phi)), np.sin(np.radians(phi))
    return e_theta * cos - e_phi * sin, e_theta * sin + e_phi * cos


def grasp(icomp=1, theta=THETA, phis=PHI, title="Field data in cuts"):
    text = ""
    for constant in phis:
        t, p = mesh(theta, [constant])
        co, cross = ludwig3(t, p)
        right, left = (co + 1j * cross) / 2**0.5, (co - 1j * cross) / 2**0.5
        major, minor = (abs(right) + abs(left)) / 2**0.5, (abs(right) - abs(left)) / 2**0.5
        pair = {1: field(t, p).T, 2: (right, left), 4: (major, minor)}.get(icomp, (co, cross))
        if icomp == 9:
            pair = np.sqrt(gain(t, p)), np.sqrt(right / left)
        text += f"{title}\n{t[0]} {t[1] - t[0]} {len(t)} {constant} {icomp} 1 2\n"
        text += block(*parts(np.column_stack(pair).astype(complex)))
    return text


def feko_block(frequency=2e9, kind="Gain", keys="", theta=THETA):
    t, p = mesh(theta, PHI)
    total = db(gain(t, p) / (EFFICIENCY if kind == "Directivity" else 1))
    return (
        f"\n{keys}#Frequency: {frequency:E}\n#Coordinate System: Spherical\n"
        f"#No. of Theta Samples: {len(theta)}\n#No. of Phi Samples: {len(PHI)}\n"
        f'#Result Type: {kind}\n#No. of Header Lines: 1\n# "Theta" "Phi" "Re(Etheta)" '
        f'"Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "{kind}(Theta)" "{kind}(Phi)" "{kind}(Total)"\n'
    ) + block(t, p, *parts(3 * field(t, p)), total - 3, total - 3, total)


def feko(*blocks):
    return "##File Type: Far Field\n##File Format: 8\n** a comment\n" + "".join(
        blocks or [feko_block()]
    )


def ffs(powers=(0.225, 0.375, 0.5)):
    t, p = mesh(THETA, PHI)
    return (
        "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n"
        "// #Frequencies\n1\n\n// Position\n0 0 0\n\n// zAxis\n0 0 1\n\n// xAxis\n1 0 0\n\n"
        "// Radiated/Accepted/Stimulated Power , Frequency\n{}\n{}\n{}\n2e9\n\n".format(*powers)
        + f"// >> Total #phi samples, total #theta samples\n{len(PHI)} {len(THETA)}\n\n// >> Phi\n"
    ) + block(p, t, *parts(field(t, p) * VOLTS * 0.375**0.5))


def ludwig2(latitude, longitude, poles):
    """The horizontal and vertical fields, with the latitude towards the x or the y axis."""
    (c, s), (ahead, aside) = ((np.cos(a), np.sin(a)) for a in np.radians([latitude, longitude]))
    along = [c * aside, s, c * ahead], [ahead, 0 * s, -aside], [-s * aside, c, -s * ahead]
    ray, east, north = (np.array(v)[[1, 0, 2] if poles == "x" else [0, 1, 2]] for v in along)
    t, p = np.arctan2(np.hypot(*ray[:2]), ray[2]), np.arctan2(ray[1], ray[0])
    e_theta, e_phi = field(np.degrees(t), np.degrees(p)).T
    e = e_theta * [np.cos(t) * np.cos(p), np.cos(t) * np.sin(p), -np.sin(t)]
    e += e_phi * [-np.sin(p), np.cos(p), 0 * p]
    return np.column_stack(
        [(e * v).sum(0) for v in ((north, east) if poles == "x" else (east, north))]
    )


def left_and_right(first, second):
    return np.column_stack([first - 1j * second, first + 1j * second]) / 2**0.5


def cst_text(
    total="Abs(Gain)[dBi   ]",
    names=("Theta", "Phi  "),
    angles="Theta [deg.]  Phi   [deg.]",
    components=field,
    axes=(THETA, PHI[:-1]),
):
    t, p = mesh(*axes)
    e = components(t, p)
    power, unit = (abs(e) ** 2).sum(-1), total[total.index("[") :]
    if "dB" in unit:
        sizes, whole = db(abs(e) ** 2), db(power)
    else:
        # The peak of the field in time: the major axis.
        sizes, whole = abs(e), np.sqrt((power + abs((e**2).sum(-1))) / 2)
    heading = "".join(f"  Abs({name}){unit}  Phase({name})[deg.]" for name in names)
    phases = np.degrees(np.angle(e)) % 360
    body = block(t, p, whole, sizes[:, 0], phases[:, 0], sizes[:, 1], phases[:, 1], 0 * t)
    return f"{angles}  {total}{heading}  Ax.Ratio[dB    ]\n{'-' * 150}\n{body}"


def ffd(header="Frequencies 1\nFrequency 2e9\n"):
    p, t = mesh(PHI, THETA)
    return f"0 180 {len(THETA)}\n0 360 {len(PHI)}\n{header}" + block(*parts(field(t, p) * VOLTS))


def nec_solution(megahertz=2000, gains="POWER", environment="FREE SPACE", theta=THETA):
    t, p = mesh(theta, PHI)
    e = field(t, p)
    total = db(gain(t, p) / (EFFICIENCY if gains == "DIRECTIVE" else 1))
    table = "".join(
        f"{a:8.2f}{b:8.2f}-999.99-999.99{g:8.2f} 0.00000  -90.00  LINEAR "
        + "".join(f"{abs(part) * 7:13.5E}{np.degrees(np.angle(part)):9.2f}" for part in pair)
        + "\n"
        for a, b, g, pair in zip(t, p, total, e, strict=True)
    )
    return (
        f"  FREQUENCY= {megahertz:.4E} MHZ\n\n  {environment}\n\n"
        "  EFFICIENCY    =  60.00 PERCENT\n\n"
        f"  - - - RADIATION PATTERNS - - -\n\n  - - ANGLES - -   - {gains} GAINS -\n"
        "  THETA  PHI  VERT.  HOR.  TOTAL  AXIAL  TILT  SENSE  MAGNITUDE  PHASE  MAGNITUDE  PHASE\n"
        f" DEGREES  DEGREES  DB  DB  DB  RATIO  DEG.  VOLTS/M  DEGREES  VOLTS/M  DEGREES\n"
        f"{table}\n\n"
    )


def nec(*solutions):
    return (
        "  NUMERICAL ELECTROMAGNETICS CODE\n"
        f" ***** DATA CARD NO.  3   RP   0  {len(THETA)}  {len(PHI)}  1000  0.0\n"
        f"{''.join(solutions or [nec_solution()])} RUN TIME = 0.2\n"
    )


def _as_a_range_writes_it(theta, phi):
    return field(theta, phi) * np.where(theta <= 0, -1, 1)[:, None]


def _satenv(theta, phi):
    return parts((_as_a_range_writes_it(theta, phi) * [-1, 1])[:, ::-1])


SATENV_COLUMNS = [f"E({c}). {p} part" for c in ("Phi", "Theta") for p in ("Real", "Imaginary")]


def satimo_text():
    t, p = mesh(range(-180, 181, 15), range(0, 180, 30))
    heading = "\t".join(["Frequency", "Phi", "Theta", *SATENV_COLUMNS])
    columns = 0 * t + 2e9, np.radians(p), np.radians(t), *_satenv(t, p)
    return f"3\n{heading}\n" + rows(*columns, separator="\t", digits=".11g")


def trx():
    t, p = mesh(range(-180, 181, 15), range(0, 180, 30))
    return (
        "TRXV5\n3\n4\n1\n1\nstring Generator.Name=SPM\nFrequency\n5 3 2e9 3e9 LIST 2e9 2.1e9 3e9\n"
        f"Phi\n7\t6\t0\t{np.radians(150)}\tLIN\nTheta\n7\t25\t{-np.pi}\t{np.pi}\tLIN\n"
        + "".join(f"{name}\n0\n" for name in SATENV_COLUMNS)
        + "ETotal . dB\n12\t0xC0000010\t0\t1\t2\t3\n"
        + 3 * block(*_satenv(t, p))
    )


def nsi(stated_gain="None", system="Th-Phi; Polarization: L2 Eth-Eph", axes="Theta(deg)  Phi(deg)"):
    t, p = mesh(range(-180, 181, 15), range(-90, 91, 30))
    e, angles = _as_a_range_writes_it(t, p), (t, p)
    if not system.startswith("Th"):
        t, p = mesh(range(-90, 91, 10), range(-180, 181, 10))
        e = ludwig2(t, p, "y" if system.startswith("Az") else "x")
        angles = (p, t) if system.startswith("Az") else (t, p)
    e = e / np.sqrt((abs(e) ** 2).sum(-1).max())
    text = (
        f"Far-field amplitude, Eprincipal: Linear, Tau = 0.000  deg\nGain = {stated_gain}\n"
        f"Far-field display setup\n  #pts = {len(set(t))}\n  #pts = {len(set(p))}\n"
        f"  Coordinate system: {system}, Auto Tau: Off\nFar-field transform setup\n"
        "Beam    Frequency\n----    ---------\n1       2.0000  GHz  Phi axis\n  #pts = 129\n"
    )
    for name, part in zip("PX", e.T, strict=True):
        text += f"\n{axes}    Amp     Phase    {name}-pol Data starts on next line:\n"
        text += block(*angles, db(abs(part) ** 2), np.degrees(np.angle(part)), digits="12.6f")
    return text


def msi(stated_gain="GAIN 10 dBd\n"):
    """A beam on bearing 30°, tilted down by 5°."""
    angles = np.arange(360.0)
    text = f"NAME sector\nFREQUENCY 900\n{stated_gain}"
    for title, beam, width in (("HORIZONTAL", 30, 65), ("VERTICAL", 5, 10)):
        loss = np.minimum(12 * (((angles - beam + 180) % 360 - 180) / width) ** 2, 25)
        text += f"{title} 360\n{block(angles, loss, digits='.4f')}"
    return text


ALL = {
    "grasp": grasp,
    "feko": feko,
    "cst-ffs": ffs,
    "cst-text": cst_text,
    "hfss-ffd": ffd,
    "nec": nec,
    "satimo-text": satimo_text,
    "satimo-trx": trx,
    "nsi": nsi,
    "msi": msi,
}
