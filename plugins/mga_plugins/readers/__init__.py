"""The built-in file formats."""

from mga_plugins.readers.geojson import geojson
from mga_plugins.readers.hemmati import hemmati
from mga_plugins.readers.leg_list import leg_list
from mga_plugins.readers.li_lim import li_lim
from mga_plugins.readers.port_list import port_list
from mga_plugins.readers.solomon import solomon
from mga_plugins.readers.square_table import square_table
from mga_plugins.readers.tsplib import tsplib

READERS = (geojson, tsplib, solomon, li_lim, hemmati, leg_list, port_list, square_table)
