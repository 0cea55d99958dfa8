"""The formats that come with Chamber. They register as any plugin's do."""

from chamber.formats.format import Format
from chamber.hookspecs import hookimpl


@hookimpl
def chamber_formats() -> list[Format]:
    # Imported here because every command loads this module, and few read a file.
    from chamber.formats import chamber_csv, feko, grasp, hfss, msi, nec, netcdf, nsi, satimo
    from chamber.formats import cst_source as ffs
    from chamber.formats import cst_text as cst
    from chamber.formats.msi_writer import write as write_msi
    from chamber.formats.table import pattern as table

    return [
        Format("csv", "Chamber's CSV", (".csv",), read=table.read, write=chamber_csv.write),
        Format("table", "Any table: CSV, text or .xlsx", read=table.read),
        Format("netcdf", "netCDF", (".nc",), netcdf.recognise, netcdf.read, netcdf.write),
        Format("grasp", "GRASP cuts", (".cut",), grasp.recognise, grasp.read, grasp.write),
        Format("feko", "FEKO far field", (".ffe",), feko.recognise, feko.read),
        Format("cst-ffs", "CST far-field source", (".ffs",), ffs.recognise, ffs.read, ffs.write),
        Format("cst-text", "CST ASCII export", (), cst.recognise, cst.read),
        Format("hfss-ffd", "HFSS far field", (".ffd",), hfss.recognise, hfss.read, hfss.write),
        Format("nec", "NEC-2 output", (".out",), nec.recognise, nec.read),
        Format("satimo-text", "MVG/Satimo text", (), satimo.recognise_text, satimo.read_text),
        Format("satimo-trx", "MVG/Satimo TRX", (".trx",), satimo.recognise_trx, satimo.read_trx),
        Format("nsi", "NSI2000 far-field listing", (), nsi.recognise, nsi.read),
        Format("msi", "MSI Planet", (".msi", ".pln"), msi.recognise, msi.read, write_msi),
    ]
