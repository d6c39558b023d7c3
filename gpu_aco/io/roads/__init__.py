"""Real roads: from an OSRM server, an OpenStreetMap file or a saved table.

`source.py` asks OSRM for tables and geometry, and `server.py` and `map_file.py` deliver its
requests. `checks.py` finds what is wrong in a table, and `join.py` puts the stops on it.
"""

import os
import re

from gpu_aco.errors import InputError
from gpu_aco.io.files import FilePath
from gpu_aco.io.roads.source import Roads, RoadTable

__all__ = ["RoadTable", "Roads", "names_roads", "open_roads"]

# HOST:PORT counts too, so that its error says what it lacks.
_URL = re.compile(r"[A-Za-z]{2,}://|[\w.-]+:\d+(/|$)")
_MAPS = (".pbf", ".osm", ".osm.bz2")


def names_roads(source: object) -> bool:
    """Whether this is a URL or the name of a map, and not a saved table."""
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
    return bool(_URL.match(name)) or name.lower().endswith(_MAPS)


def open_roads(source: FilePath, *, timeout: float = 30.0) -> Roads:
    """The roads of an OSRM server at a URL, or of an .osm.pbf file, for any number of problems.

    A file is prepared now, unless it is cached. A server is first asked when a problem needs it,
    and has `timeout` seconds for each request. The result may be pickled, and shared by threads.
    """
    from gpu_aco.io.roads import map_file, server

    if not names_roads(source):
        raise InputError(f"{source}: roads come from an OSRM server's URL or an .osm.pbf file")
    if _URL.match(name := os.fspath(source)):
        return Roads(server.Server(name, timeout))
    return Roads(map_file.MapFile(map_file.prepared(source)))
