"""Cycle canceling on a network without gains. The parts share their classes, so they compile as one module.

Costs are integers with ``nodes * |cost| <= 2**58``, so every sum over a path is exact. Flows are floats.
Every search keeps its state between calls and counts its ``work`` in arcs read, so that it can run in slices.
"""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, floor, sqrt
from libc.stdint cimport int64_t

from numeric cimport NONE, count_t, flag_t, index_t

import numpy as np


cdef object indices(Py_ssize_t size, index_t fill=0):
    return np.full(size, fill, np.int32)


include "residual.pxi"
include "dinic.pxi"
include "howard.pxi"
include "canceler.pxi"
include "tighten.pxi"
include "trees.pxi"
include "contraction.pxi"
