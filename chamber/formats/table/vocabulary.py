"""The words in headings, each with its usual spellings."""


def _spelled(**spellings: str) -> dict[str, str]:
    return {
        spelling: word.rstrip("_").replace("_", "-")
        for word, all_spellings in spellings.items()
        for spelling in all_spellings.split()
    }


AXES = _spelled(
    theta="theta th teta thetas colatitude zenith inclination",
    phi="phi ph phis fi",
    elevation="elevation elev el elevacion latitude",
    azimuth="azimuth azimut azim azi az longitude turntable drehscheibe drehtisch",
    roll="roll positionierer",
)
FREQUENCY = _spelled(
    frequency="frequency frequencies freq f frq frequenz messfrequenz frequence frecuencia"
)
POLARISATION = _spelled(polarisation="polarisation polarization pol polar component")
QUANTITIES = _spelled(
    realized_gain="realized realised rlzd grlz",
    gain="gain g gewinn ganancia",
    directivity="directivity dir d richtfaktor",
    eirp="eirp",
    power="power pwr p intensity u leistung",
    field="e field efield",
    transmission="s21 s12",
    loss="attenuation atten eis sensitivity",
    level="level value reading signal rssi rx received messwert pegel response pattern data",
    amplitude="amplitude amp ampl magnitude mag abs logmag",
)
COMPONENTS = _spelled(
    theta="theta th",
    phi="phi ph",
    total="total tot",
    single="single",
    horizontal="horizontal horiz hori hor h",
    vertical="vertical vert verti ver v",
    co="co copol copolar",
    cross="cross cx xpol xp crosspol crosspolar",
    right="rhcp rhc rcp right",
    left="lhcp lhc lcp left",
    l3x="l3x",
    l3y="l3y",
    x="x",
    y="y",
    z="z",
)
PARTS = _spelled(re="re real", im="im imag imaginary", phase="phase pha phs arg ang cang")
ANGLE_UNITS = _spelled(deg="deg degs degree degrees grad", rad="rad radian radians")
FREQUENCY_UNITS = _spelled(hz="hz", khz="khz", mhz="mhz", ghz="ghz", thz="thz")
LEVEL_UNITS = _spelled(
    db="db db10 db20 dbv dbuv dbmv dbc dbfs logmag",
    dbi="dbi dbic dbil",
    dbd="dbd",
    dbm="dbm",
    dbw="dbw",
    linear="linear lin dimensionless ratio",
    w="w watt watts",
    mw="mw",
    uw="uw",
    v="volt volts",
    mv="mv",
    uv="uv",
)
NORMALISED = _spelled(normalised="normalized normalised normalize norm relative rel")
# A column with one of these words holds no part of the pattern, even if it is in dB.
BESIDE_THE_POINT = _spelled(
    other="axial ax ar s11 s22 return loss vswr swr efficiency eff tilt time timestamp date "
    "index temperature temp uncertainty error std sigma noise xpd factor af distance beamwidth "
    "reflection cable commanded target mm cm um nm mil meter"
)
FILLERS = _spelled(
    angle="angle winkel angulo", plane="plane", unit="unit units einheit", axis="axis"
)

WORDS = {
    *AXES,
    *FREQUENCY,
    *POLARISATION,
    *QUANTITIES,
    *COMPONENTS,
    *PARTS,
    *ANGLE_UNITS,
    *FREQUENCY_UNITS,
    *LEVEL_UNITS,
    *NORMALISED,
    *BESIDE_THE_POINT,
    *FILLERS,
}
