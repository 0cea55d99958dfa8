"""The formats that come with Chamber. They register as any plugin's do."""

from chamber.formats.format import Format
from chamber.hookspecs import hookimpl


@hookimpl
def chamber_formats() -> list[Format]:
    # Imported here because every command loads this module, and few read a file.
    from chamber.formats import netcdf

    return [Format("netcdf", "netCDF", (".nc",), netcdf.recognise, netcdf.read, netcdf.write)]
