# The numeric types of every kernel. Nodes and arcs are numbered with 32 bits, which the model enforces.
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t

ctypedef int32_t index_t
ctypedef int64_t count_t
ctypedef int8_t sign_t
ctypedef uint8_t flag_t

cdef enum:
    NONE = -1
