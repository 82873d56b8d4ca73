"""The n points with the least sum of pairwise Manhattan distances, proven.

>>> import ntown
>>> ntown.solve(80).cost
18478
>>> ntown.solve(2, sites=[(0, 0), (9, 9), (0, 1)]).indices
[0, 2]
"""

import pkgutil as _pkgutil

from . import _native
from ._cluster import Cluster, Run, connect
from ._local import certify, cost, solve
from ._progress import Status
from ._results import Result
from ._shape import Shape
from ._waiting import Stopped

__all__ = [
    "Cluster",
    "Result",
    "Run",
    "Shape",
    "Status",
    "Stopped",
    "certify",
    "connect",
    "cost",
    "solve",
]
__version__ = _native.VERSION

# The gRPC stubs that users generate are `ntown.v1`, in another folder of this name.
__path__ = _pkgutil.extend_path(__path__, __name__)
