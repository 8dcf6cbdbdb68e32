cimport cython

from edgehue.primitives.hash_map cimport HashMap
from edgehue.primitives.machine cimport const_i64s, i32s, i64, i64s, u8s, u32s, u64s

cdef extern from *:
    """
    #define EDGEHUE_BARRED (1LL << 60)
    """
    # The price of a round that cannot be had. All jobs together cost less.
    const i64 BARRED "EDGEHUE_BARRED"


@cython.final
cdef class Cells:
    cdef const_i64s limits, rests, shifts, rows, masks, comes, leaves
    cdef u8s has_absences
    cdef HashMap absences
    cdef i32s heads, after, before, times
    cdef u64s full
    cdef i64s tops, cursors
    cdef readonly i64 steps

    cdef i64 cell(self, i64 group, i64 time) noexcept nogil
    cdef i64 next_use(self, i64 cell, i64 use) noexcept nogil
    cdef i64 load(self, i64 group, i64 time) noexcept nogil
    cdef bint is_closed(self, i64 group, i64 time) noexcept nogil
    cdef i64 next_chance(self, i64 group, i64 time) noexcept nogil
    cdef i64 first_chance(self, i64 group) noexcept nogil
    cdef void add(self, i64 use, i64 group, i64 time) noexcept nogil
    cdef void remove(self, i64 use, i64 group) noexcept nogil


@cython.final
cdef class Jobs:
    cdef const_i64s offsets, fixed_stops, lengths, days, reaches
    cdef u32s groups
    cdef i32s owners, delays, firsts, lasts
    cdef u8s is_pinned
    cdef i64s rounds, picks
    cdef const_i64s choice_offsets, choice_starts, choice_stops, offers, sizes, strides, members

    cdef i64 length(self, i64 job) noexcept nogil
    cdef i64 time(self, i64 use, i64 round) noexcept nogil
    cdef void pick(self, i64 choice, i64 pick) noexcept nogil
    cdef bint has_twice(self, i64 job, i64 choice) noexcept nogil
    cdef i64 mode(self, i64 job) noexcept nogil
    cdef void set_mode(self, i64 job, i64 mode) noexcept nogil


@cython.final
cdef class Sequences:
    cdef Jobs jobs
    cdef Cells cells
    cdef const_i64s sequences, levels, starts, members, offsets, memberships
    cdef i32s loads, extremes
    cdef i64s last_tiers
    cdef bint has_readers

    cdef i64 next_binding(self, i64 own, i64 tier, i64 way, i64 settled) noexcept nogil
    cdef i64 edge(self, i64 job, i64 round, i64 way) noexcept nogil
    cdef i64 extreme(self, i64 tier, i64 way) noexcept nogil
    cdef i64 release(self, i64 job) noexcept nogil
    cdef void count(self, i64 job, i64 round, i64 change) noexcept nogil


@cython.final
cdef class Goals:
    cdef Jobs jobs
    cdef Cells cells
    cdef const_i64s previous, moments, least_spans
    cdef u8s is_compact
    cdef i64s busy_from, busy_until
    cdef public i64 move_cost, idle_cost
    cdef i64 cost

    cdef i64 span(self, i64 first, i64 stop) noexcept nogil
    cdef i64 cost_of(self, i64 job, i64 round) noexcept nogil
    cdef i64 loose_group(self, i64 job) noexcept nogil
    cdef void widen(self, i64 group, i64 time) noexcept nogil
    cdef void shrink(self, i64 group) noexcept nogil


@cython.final
cdef class Board:
    cdef Jobs jobs
    cdef readonly Cells cells
    cdef Sequences sequences
    cdef readonly Goals goals
    cdef readonly object layout
    cdef public i64 horizon
    cdef i64 quiet_from, longest_rest
    cdef bint has_counted, has_pairs, wanders
    cdef const_i64s neighbor_starts, neighbors, member_starts
    cdef i32s members, penalties
    cdef i64s prices
    # What the last `price` found.
    cdef i32s rivals
    cdef i64s meetings, visits
    cdef i64 rival_count, total, visit
    cdef readonly i64 crowded
    # What the last `survey` found.
    cdef i64s floors, floor_visits
    cdef i64 surveyed

    cdef int list_members(self) except -1
    cdef i64 last(self, i64 job) noexcept nogil
    cdef i64 release(self, i64 job) noexcept nogil
    cdef i64 holder(self, i64 group, i64 round) noexcept nogil
    cdef void fetch(self, i64 far, i64 nearer, i64 nearest) noexcept nogil
    cdef i64 soonest(self, i64 job) noexcept nogil
    cdef i64 first_fit(self, i64 job) noexcept nogil
    cdef void survey(self, i64 job) noexcept nogil
    cdef i64 floor(self, i64 round) noexcept nogil
    cdef i64 price(self, i64 job, i64 round, i64 most) noexcept nogil
    cdef bint add_uses(self, i64 start, i64 stop, i64 round, i64 most) noexcept nogil
    cdef void add_counted(self, i64 start, i64 stop, i64 round) noexcept nogil
    cdef void choose(self, i64 job, i64 choice, i64 round) noexcept nogil
    cdef void add_rival(self, i64 job, i64 group, i64 cell) noexcept nogil
    cdef void add_holders(self, i64 group, i64 time, i64 rest, i64 most) noexcept nogil
    cdef void add_cheapest(self, i64 group, i64 time) noexcept nogil
    cdef void add_out_of_order(self, i64 own, i64 edge, i64 way, i64 most) noexcept nogil
    cdef void raise_penalties(self, i64 job) noexcept nogil
    cdef void place(self, i64 job, i64 round) noexcept nogil
    cdef void lift(self, i64 job) noexcept nogil
