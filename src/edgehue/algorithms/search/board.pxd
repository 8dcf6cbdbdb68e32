cimport cython

from edgehue.primitives.hash_map cimport HashMap
from edgehue.primitives.machine cimport const_i64s, const_u32s, i32s, i64, i64s, u8s, u64s

cdef extern from *:
    """
    #define EDGEHUE_BARRED (1LL << 60)
    """
    # The price of a round that cannot be had. All jobs together cost less.
    const i64 BARRED "EDGEHUE_BARRED"


@cython.final
cdef class Board:
    # The model.
    cdef const_i64s offsets
    cdef const_u32s entries
    cdef i32s owners
    cdef const_i64s limits
    cdef const_i64s rests
    cdef const_i64s shifts
    cdef i32s firsts
    cdef i32s lasts
    cdef u8s is_pinned
    cdef u8s has_absences
    cdef HashMap absences
    cdef const_i64s neighbor_starts
    cdef const_i64s neighbors
    cdef bint has_shared
    cdef bint has_pairs
    cdef const_i64s member_starts
    cdef i32s members
    cdef public i64 horizon

    # The cells.
    cdef i64s rounds
    cdef const_i64s rows
    cdef const_i64s masks
    cdef i32s cells
    cdef i32s after
    cdef i32s before
    cdef u64s full
    cdef i64s tops
    cdef i64s cursors

    # The tiers.
    cdef bint has_tiers
    cdef const_i64s sequences
    cdef const_i64s tier_starts
    cdef const_i64s tier_jobs
    cdef const_i64s membership_starts
    cdef const_i64s memberships
    cdef i32s tier_loads
    cdef i32s extremes
    cdef i64s last_tiers

    # The goals.
    cdef bint has_goals
    cdef const_i64s previous
    cdef public i64 move_cost
    cdef public i64 idle_cost
    cdef u8s is_compact
    cdef const_i64s least_spans
    cdef i64s busy_from
    cdef i64s busy_until
    cdef readonly i64 cost

    # What the last `price` found.
    cdef i64s prices
    cdef i32s penalties
    cdef i32s rivals
    cdef i64s meetings
    cdef i64 rival_count
    cdef i64 total
    cdef readonly i64 crowded
    cdef i64s visits
    cdef i64 visit
    cdef readonly i64 steps

    # What the last `survey` found.
    cdef i64s floors
    cdef i64s floor_visits
    cdef i64 surveyed

    cdef int list_members(self) except -1
    cdef i64 last(self, i64 job) noexcept
    cdef i64 cell(self, i64 group, i64 round) noexcept
    cdef i64 load(self, i64 group, i64 round) noexcept
    cdef i64 holder(self, i64 group, i64 round) noexcept
    cdef i64 next_chance(self, i64 group, i64 round) noexcept
    cdef i64 first_chance(self, i64 group) noexcept
    cdef i64 soonest(self, i64 job) noexcept
    cdef i64 first_fit(self, i64 job) noexcept
    cdef void survey(self, i64 job) noexcept
    cdef i64 floor(self, i64 round) noexcept
    cdef i64 price(self, i64 job, i64 round, i64 most) noexcept
    cdef void add_rival(self, i64 job, i64 cell) noexcept
    cdef void raise_penalties(self, i64 job) noexcept
    cdef void add_holders(self, i64 group, i64 round, i64 rest) noexcept
    cdef void add_cheapest(self, i64 group, i64 round) noexcept
    cdef void add_out_of_order(self, i64 tier, i64 round, i64 way, i64 most) noexcept
    cdef i64 next_tier(self, i64 tier, i64 way) noexcept
    cdef i64 extreme(self, i64 tier, i64 way) noexcept
    cdef i64 release(self, i64 job) noexcept
    cdef i64 goal_cost(self, i64 job, i64 round) noexcept
    cdef i64 loose_group(self, i64 job) noexcept
    cdef void place(self, i64 job, i64 round) noexcept
    cdef void lift(self, i64 job) noexcept
    cdef void shrink(self, i64 group) noexcept
