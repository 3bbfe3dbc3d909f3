# The working set: the non-basic columns that are likely to enter, packed for fast scans.
from numeric cimport count_t, index_t
from pyscipopt_gflow.kernels.simplex_basis cimport Basis, Column
from pyscipopt_gflow.kernels.simplex_problem cimport Problem
from pyscipopt_gflow.kernels.simplex_sets cimport SetSystem

cdef struct Candidate:
    index_t variable
    index_t tail
    index_t head
    float sign  # the state, so that sign * reduced cost < 0 lets it enter
    double cost
    double gain


cdef class WorkingSet:
    cdef Basis basis
    cdef Problem problem
    cdef SetSystem sets
    cdef Candidate[::1] candidates
    cdef index_t count, cursor
    cdef index_t chosen  # the position of the last choice, or NONE for a set
    cdef count_t scanned, scans, cost_version
    cdef double relative, absolute  # a reduced cost counts beyond absolute + relative * the size of its terms
    cdef index_t[:, ::1] worst  # during a scan: the most violated arc out of and into each node
    cdef double[:, ::1] worst_violation

    cdef bint refill(self) except -1
    cdef index_t choose(self, index_t block) noexcept nogil
    cdef void replace_chosen(self, const Column* column) noexcept nogil

    cdef void make_room(self) except *
    cdef void scan(self) noexcept nogil
    cdef void admit(self, index_t variable) noexcept nogil
    cdef double violation(self, const Candidate* candidate) noexcept nogil
    cdef bint counts(self, double violation, double cost, index_t tail) noexcept nogil
    cdef index_t choose_set(self) noexcept nogil
