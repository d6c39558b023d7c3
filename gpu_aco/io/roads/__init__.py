"""Real roads, from an OSRM server or from an OpenStreetMap file.

`source.py` asks either for tables and geometry, and `server.py` and `map_file.py` deliver its
requests. `checks.py` holds what applies to a saved table too.
"""

import os

from gpu_aco.errors import InputError
from gpu_aco.io.files import FilePath
from gpu_aco.io.roads import map_file, server
from gpu_aco.io.roads.source import Roads, RoadTable

__all__ = ["RoadTable", "Roads", "names_roads", "open_roads"]


def names_roads(source: FilePath) -> bool:
    """Whether this is a URL or the name of a map, and not that of a saved table."""
    return server.is_url(source) or os.fspath(source).lower().endswith(map_file.SUFFIXES)


def open_roads(source: FilePath, *, timeout: float = 30.0) -> Roads:
    """The roads of an OSRM server at a URL, or of an .osm.pbf file, for any number of problems.

    A file is prepared now, unless it is cached. A server is first asked when a problem needs it,
    and has `timeout` seconds for each request. The result may be pickled, and shared by threads.
    """
    if not names_roads(source):
        raise InputError(f"{source}: roads come from an OSRM server's URL or an .osm.pbf file")
    if server.is_url(source):
        return Roads(server.Server(os.fspath(source), timeout))
    return Roads(map_file.MapFile(map_file.prepared(source)))
