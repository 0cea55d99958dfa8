"""The antenna parameters beyond directivity and gain: beam, polarisation, port and bandwidth."""
