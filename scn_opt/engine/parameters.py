"""The thresholds, shares of time and counts of tries of all searches, in one object.

They decide how fast a search is, and never whether what it claims is true. The tolerances on which
a proof rests are named where they are used, and so are the constants that numba compiles into its
kernels.

Read a value where it is needed, as `parameters().size.few_arcs`, and keep no copy in a module. A
test then replaces the one object, for every search and every thread.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Size:
    """The sizes of network at which one method gives way to another."""

    few_arcs: int = 4000
    """Up to so many arcs a network is small: an LP has them all, and a MILP is quick."""
    many_arcs: int = 200_000
    """Beyond so many arcs, the Lagrangian relaxation takes the place of the LP's."""
    many_needs: int = 1000
    """Beyond so many needs, the Lagrangian relaxation takes the place of the LP's."""
    few_scenario_columns: int = 20_000
    """Up to so many columns in all scenarios together, one MILP is better than branch and cut."""
    few_recourse_columns: int = 300
    """Up to so many columns in a future with recourse, a MILP is better than branch and cut."""
    sampled_arcs: int = 100_000
    """About how many arcs are looked at to estimate a typical difference in cost."""


@dataclass(frozen=True)
class Stopping:
    """What is kept of a search, and how it ends."""

    wind_up_seconds: float = 0.3
    """The time that a thread gets to end after the limit, before the caller goes on without it."""
    last_reply_seconds: float = 0.05
    """The time that a worker process gets to report after the limit, before it is killed."""
    kept_solutions: int = 10
    """How many of the last improvements are kept, in case the checker refuses the best."""
    assumed_margin: float = 0.01
    """The profit that is assumed until there is a plan, as a share of the total."""


@dataclass(frozen=True)
class Proof:
    """Branch and bound on a whole program."""

    rounds: int = 200
    """How many designs may seem better than they are before the proof is given up."""
    gap_share: float = 0.8
    """The gap to which HiGHS searches, as a share of the gap that is asked for."""
    relaxation_share: float = 0.25
    """The share of the time left that the LP relaxation may take first."""
    relaxation_seconds: float = 30.0
    """The most time that the LP relaxation may take first."""
    linked_share_small: float = 1e-3
    """On a small network, an arc gets its link row if it holds less of its provider's capacity."""
    linked_share_large: float = 1e-5
    """On any other network, an arc gets its link row if it holds less of that capacity."""
    ideal_seconds: float = 60.0
    """The time for all four optima of the ideal point, where the caller sets no limit."""


@dataclass(frozen=True)
class Pricing:
    """The LP on a growing subset of the arcs, and the relaxation that is solved with it."""

    arcs_per_need: int = 3
    """How many missing arcs of each need join the LP in one round."""
    shortage_factor: float = 100.0
    """A unit that goes short in the LP costs so many times the dearest path."""
    deterrent_factor: float = 10.0
    """A binary variable that should be on only for need costs so many times its true cost."""
    link_violation: float = 1e-4
    """The share of its upper bound by which a flow must break its link row for that to join."""
    least_gain: float = 0.01
    """A round that raises the bound by less than this share of the gap is the last."""
    widest_gap: float = 0.01
    """The most that this gap is taken to be, since a wider one may be the plan's fault."""
    link_wait_gap: float = 0.005
    """Link rows wait while missing arcs lower the bound by more than this share."""
    root_seconds: float = 10.0
    """The time for the relaxation of a `SiteProblem`."""


@dataclass(frozen=True)
class LikelyArcs:
    """The guess at prices that chooses an LP's first arcs."""

    rounds: int = 50
    """How often the prices are adjusted."""
    first_softness: float = 0.5
    """The soft minimum's first width, as a share of a typical difference in a need's offers."""
    last_softness: float = 0.04
    """Its last width, as a share of a typical difference in a need's lane costs."""
    least_lane_spread: float = 0.1
    """The difference in lane costs counts as at least this share of the difference in offers."""
    load_range: tuple[float, float] = (0.1, 100.0)
    """The least and most load, as a share of capacity, that one adjustment responds to."""
    arcs_each: int = 4
    """How many of its best arcs each need and each provider keeps."""
    least_share: float = 0.03
    """An arc that would carry more than this share of its need is kept too."""


@dataclass(frozen=True)
class Rounding:
    """Designs found by rounding the LP relaxation."""

    closing_level: float = 0.35
    """Where no undecided site is open further than this, the emptiest are closed instead."""
    opened_share: float = 0.4
    """One step opens this share of the sum of the undecided sites' opening variables."""
    one_in: int = 3
    """Any other step rounds one in so many of the fractional variables."""
    noise_deviation: float = 0.4
    """The standard deviation that full noise adds to an opening variable of 1."""


@dataclass(frozen=True)
class LocalSearch:
    """Open, close and swap moves."""

    shortlist: int = 40
    """How many open and how many closed binary variables may take part in a move."""
    paired_moves: int = 150
    """How many of the best single moves are combined in pairs."""
    offered_moves: int = 100
    """How many moves one ranking offers."""
    tries: int = 8
    """How many moves of each ranking fail before a design counts as a local optimum."""
    local_price_shares: tuple[float, ...] = (0.5, 1.0, 0.0)
    """For each ranking, the weight of the design's own prices against the relaxation's."""
    spare_arcs: int = 3
    """How many arcs each need is given to fall back on."""
    near_sites: int = 8
    """In so many sites a design may differ from the last, for its LP to start from the last."""
    lp_growth: int = 3
    """An LP that has grown to so many times the usual number of arcs is built afresh."""
    margin: float = 1e-3
    """An LP that is above the value to beat by this share is given no more arcs."""
    remembered_designs: int = 200
    """How many routed designs a `SiteProblem` remembers."""


@dataclass(frozen=True)
class Population:
    """The population of designs that `SiteSearch` evolves."""

    afresh_every: int = 3
    """One generation in so many starts from the relaxation, and not from two parents."""
    noise_range: tuple[float, float] = (0.2, 0.7)
    """The least and most noise of such a start, from 0 to 1."""
    parent_bias: int = 3
    """A parent's rank is a uniform draw to this power, so a higher one favours the best."""
    steps_in_limit: int = 15
    """A step may take the time limit divided by this."""
    least_step_seconds: float = 2.0
    """The least time that a step is allowed."""
    variation_steps: int = 2
    """The time for varying a design of a large network, counted in steps."""
    first_design_steps: int = 5
    """The time for routing a design, or for finding one without a parent, counted in steps."""


@dataclass(frozen=True)
class Recombination:
    """Small MILPs that decide a few of a design's binary variables afresh."""

    first_size: int = 24
    """How many binary variables are free in the first one."""
    size_range: tuple[int, int] = (6, 1000)
    """The least and most that are free."""
    growth: float = 1.15
    """The factor on that number after a MILP that came to its end."""
    shrinkage: float = 0.75
    """The factor on that number after a MILP that did not."""
    mate_weight: float = 8.0
    """How much likelier a variable is to be freed if the mate differs in it."""
    relaxation_weight: float = 4.0
    """How much likelier a variable is to be freed if the relaxation differs in it."""
    rank_offset: float = 0.25
    """Added to each variable's rank as a share of the size, so that low ranks are near equals."""
    whole_sites_chance: float = 0.8
    """With several periods, the chance that a few sites are freed in all of them."""
    variables_per_site: int = 8
    """One such site is freed for so many variables of the size."""
    same_counts_chance: float = 0.7
    """The chance that each echelon keeps its number of open sites."""
    arcs_each: int = 5
    """How many of its best arcs each need and each provider is given."""
    certain_arcs: int = 2
    """How many arcs each need is given from providers that stay open."""
    spare_arcs: int = 300
    """How many arcs are added on which the needs that are not concerned can make room."""
    gap: float = 1e-5
    """The relative gap at which such a MILP ends."""
    nodes: int = 300
    """The most nodes of such a MILP."""


@dataclass(frozen=True)
class LargeNetworks:
    """How designs are varied where the relaxation is Lagrangian."""

    few_needs: int = 300
    """An echelon that serves no more needs is decided by one small MILP."""
    open_level: float = 0.3
    """In counting those needs, a site is open if the relaxation opens it further than this."""
    least_milp_claim: float = 0.1
    """The least claim on the time of such an echelon. A claim is a share of the fixed costs."""
    claims: tuple[float, float, float] = (2.0, 1 / 2, 1 / 3)
    """In a larger echelon, the factors on its claim for nearby dives, fresh dives and MILPs."""
    local_search_claim: float = 0.3
    """The claim on the time of open, close and swap moves."""
    handicap_seconds: float = 0.3
    """Added to each operator's time, so that those with small claims do not all go first."""
    least_improvement: float = 1e-5
    """The share by which a design must beat its parent to count as a success."""
    minor_success: float = 0.2
    """What a success counts for if it does not also beat the best design."""
    time_memory: float = 0.95
    """The share of each operator's past time that still counts after a success."""
    success_memory: float = 0.9
    """The share of each operator's past successes that still counts after a success."""
    margin: float = 1e-3
    """A design that is dearer than its parent by this share may still be worth keeping."""
    first_sizes: tuple[int, int] = (300, 12)
    """How many binary variables the first MILP frees, in a small echelon and in a large one."""
    milp_share: float = 0.125
    """The time for one MILP, as a share of the time that has passed."""
    milp_seconds: tuple[float, float] = (1.5, 30.0)
    """The least and most time for one MILP."""
    fresh_noise: tuple[float, float] = (0.1, 0.6)
    """The least and most noise of a fresh dive, from 0 to 1."""
    nearby_noise: float = 0.2
    """The noise of a nearby dive, from 0 to 1."""
    parent_pull: float = 1.2
    """In a nearby dive, the factor in favour of what the parent has open."""
    turn_weights: tuple[float, float, float] = (0.3, 0.15, 0.005)
    """Added to a site's chance to be turned: if the mate differs, if it is open, and anyway."""
    rival_factor: float = 3.0
    """A rival of the turned site is freed with so many times its rivalry as the chance."""
    most_freed: float = 0.5
    """The highest chance with which any other site is freed."""
    later_periods_chance: float = 0.5
    """The chance that a site is turned from one period on, and not in all."""


@dataclass(frozen=True)
class VolumeAlgorithm:
    """The ascent to the Lagrangian bound, and branching on it."""

    most_origins: int = 24
    """An item with more origins is not traced through depots, since the work grows with them."""
    spread_quantile: float = 0.25
    """The quantile of an item's offers above the best that sets the scale of its multipliers."""
    largest_term_power: float = 0.75
    """A row's swing is a geometric mean of its largest term, by this weight, and of their sum."""
    steps: int = 100
    """How many steps make a round, after which the core of arcs is chosen again."""
    first_rounds: int = 3
    """How many rounds come before the first design."""
    most_rounds: int = 40
    """The most rounds at the root."""
    least_rounds: int = 8
    """The fewest rounds after which the ascent may be taken to have stalled."""
    rounds_per_bound: int = 3
    """After so many rounds the bound is certified, and a stall is judged over so many."""
    stalled_gain: float = 2e-5
    """Rounds that gain less than this share of the bound are the last."""
    steep_gain: float = 5e-3
    """A round that gains more than this share of the bound calls for longer steps."""
    fastest_pace: int = 32
    """The most by which the steps are lengthened, as a factor."""
    first_memory: float = 0.1
    """The weight of each new solution in the averages, in the first round."""
    memory_decay: float = 0.8
    """The factor on that weight from each round to the next."""
    least_memory: float = 0.01
    """The least such weight, which the tree's nodes use too."""
    rival_arcs: int = 5
    """How many arcs of each need and each provider are in the core though they gain nothing."""
    stay_rounds: int = 6
    """For so many rounds an arc that has gained stays in the core, lest it swing in and out."""
    used_share: float = 0.02
    """An arc whose average flow is this share of its upper bound stays in the core."""
    tree_bytes: float = 300e6
    """The most memory for the tree's open nodes."""
    node_rounds: int = 4
    """How many rounds of a dive's length bound one node."""
    cutoff_margin: float = 1e-5
    """A node's ascent ends once it is above the best design by this share."""
    nodes_per_review: int = 30
    """After so many nodes the tree's progress is judged."""
    least_progress: float = 0.01
    """The share of the gap that those nodes must have closed for the tree to go on."""
    widest_gap: float = 0.05
    """The most that this gap is taken to be, as a share of the bound."""
    promising_nodes: int = 20
    """From how many of the lowest nodes a dive may start."""
    branching_level: float = 0.02
    """A binary variable whose average is this near to 0 or 1 is not branched on."""


@dataclass(frozen=True)
class VolumeDives:
    """Designs found by rounding the volume algorithm's averages."""

    first_step: float = 0.02
    """The length of the first step after a change of the bounds."""
    steps: int = 60
    """How many steps make a round."""
    first_rounds: int = 2
    """How many rounds follow when many binary variables have been fixed at once."""
    memory: float = 0.04
    """The weight of each new solution in the averages."""
    empty_level: float = 0.01
    """A binary variable whose average is below this is as good as off."""
    closing_level: float = 0.3
    """A binary variable is turned off only if its average is at most this."""
    full_level: float = 0.97
    """A binary variable whose average is at least this is turned on at once."""
    one_in: int = 4
    """Each round decides one in so many of the doubtful variables."""


@dataclass(frozen=True)
class SingleSources:
    """Simulated annealing for the one source of each customer."""

    kept_designs: int = 40
    """How many designs wait to be tried with single sources."""
    first_sweeps: int = 400
    """How many sweeps a design gets at its first try."""
    most_sweeps: int = 25_600
    """The most sweeps of one try."""
    reach: float = 1e-3
    """The worst waiting design is taken to be able to gain this share of the best one's cost."""
    options: int = 5
    """Among how many sites a customer may choose."""
    losses_per_site: int = 3
    """The unit of temperature is the mean of the smallest losses, so many for each site."""
    temperatures: tuple[float, float, int] = (2.5, 0.2, 20)
    """The first and last temperature in that unit, and how many temperatures there are."""
    moves_per_look: int = 1_000_000
    """About how many moves are tried between two looks at the clock."""


@dataclass(frozen=True)
class TwoStages:
    """How the methods for scenarios and recourse share the time."""

    head_start_seconds: float = 2.0
    """The time that the MILP has to itself on a small network."""
    patience_seconds: float = 20.0
    """If branch and cut has no design after this time, the MILP joins it."""
    patience_share: float = 1 / 3
    """The MILP joins sooner if this share of the time limit has passed."""
    most_threads: int = 4
    """The most threads that search designs."""
    polish_seconds: float = 3.0
    """The least time for the exact worst case of the final design."""
    polish_share: float = 0.2
    """The time for that worst case, as a share of the search's."""


@dataclass(frozen=True)
class Cuts:
    """The cuts of Benders's method."""

    pool_entries: int = 20_000_000
    """The most coefficients in the pool, beyond which the oldest cuts give way."""
    pool_size: tuple[int, int] = (200, 6000)
    """The least and most cuts that the pool has room for."""
    added_at_once: int = 20
    """How many violated cuts join the master LP in one step."""
    master_steps: int = 200
    """The most such steps in one solve."""
    idle_solves: int = 12
    """A cut that has not bound in more solves than this may leave the master LP."""
    purged_at_once: int = 20
    """Cuts leave once more than so many may."""
    shortage_factor: float = 10.0
    """A unit that goes short in a future's LP costs so many times the dearest need's price."""
    events_tried: int = 3
    """How many events are tried for a cut at a fractional point."""
    outage_level: float = 0.05
    """Outages are tried first at the sites that are open further than this."""
    event_ageing: float = 2e-4
    """The share of θ by which an event that is passed over moves up the queue."""
    known_event_turn: int = 3
    """One try in so many is at the worst event that is known for a whole design."""


@dataclass(frozen=True)
class BranchAndCut:
    """The tree of Benders's method."""

    root_share: float = 1 / 3
    """The share of the time left that the cuts at the root may take."""
    least_root_rounds: int = 30
    """How many rounds of cuts come before the root may be taken to have stalled."""
    stall_rounds: int = 15
    """Over how many rounds a stall is judged."""
    stalled_gain: float = 1e-4
    """The root has stalled if those rounds gain less than this share of the bound."""
    root_steps: tuple[float, float] = (0.7, 1e-4)
    """The shares of the way to the core point at which the root tries cuts, in turn."""
    node_step: float = 0.01
    """The share of the way to the core point at which a node tries cuts."""
    least_inside: tuple[float, float] = (0.05, 1e-4)
    """The core point's least share of each column's range: for a short step, and a long one."""
    open_level: float = 0.1
    """The root tries the design of all that the core point opens further than this."""
    fractional_rounds: int = 1
    """How many rounds of cuts a node gets at a fractional point."""
    leaf_rounds: int = 200
    """The most rounds of cuts in a node."""
    dive_rounds: int = 25
    """The most rounds of cuts at a point that is only a guess."""
    waiting_gap: float = 0.6
    """A node can wait if it is this near to the best design, as a share of the gap asked for."""
    trials: int = 6
    """How many variables without reliable pseudocosts are tried for branching at a node."""
    reliable_tries: int = 2
    """After so many tries a variable's pseudocosts are reliable."""
    remembered_tries: int = 10
    """About how many of the last tries a pseudocost averages."""
    least_move: float = 0.02
    """In a pseudocost, a variable counts as having moved at least so far."""
    most_trial_gain: float = 0.05
    """The most that a trial counts as gaining, as a share of the bound."""
    score_offset: float = 0.05
    """The share of the mean gain that is added to both sides' gains before they are multiplied."""


@dataclass(frozen=True)
class TreeDives:
    """Dives for designs in the tree of Benders's method."""

    time_share: float = 0.2
    """The share of the first thread's time that goes to dives."""
    helper_time_share: float = 0.5
    """The share of each further thread's time that goes to dives."""
    fresh_chance: float = 0.2
    """The chance that a dive decides a whole node."""
    guided_chance: float = 0.4
    """The chance that it decides only where the node differs from the best design."""
    agreement: float = 0.1
    """A binary variable that is this near to the best design's does not differ."""
    two_roles_chance: float = 0.3
    """Any other dive frees the sites of one role, or with this chance those of two."""
    freed_range: tuple[float, float] = (0.6, 1.2)
    """The range from which the chance that such a site is freed is drawn."""
    turn_chance: float = 0.5
    """The chance that one of the freed sites is also turned."""
    turn_weight: float = 0.1
    """Added to each site's distance from the core point, to give its chance to be that one."""
    noise: float = 0.15
    """The most that is added at random to a binary variable's value, to choose the next."""
    opening_level: float = 0.3
    """The chosen variable is first tried on if that sum is above this, and else first off."""
    sure_level: float = 0.85
    """All binary variables above this are turned on with it."""
    setbacks: int = 8
    """After so many dead ends a dive near the best design is given up."""
    fresh_setbacks: int = 2
    """After so many dead ends a dive in a whole node is given up."""
    first_setbacks: int = 24
    """After so many dead ends a dive is given up while there is no design."""


@dataclass(frozen=True)
class Generation:
    """Column-and-constraint generation, and the evaluation of one design by it."""

    events_at_once: int = 3
    """How many events join the master in one round."""
    first_gap: float = 0.02
    """The relative gap to which the first master is solved."""
    gap_share: float = 0.5
    """A later master's gap, as a share of the gap that is left or asked for."""
    slow_seconds: float = 1.0
    """Once a master has taken this long, the designs on its way are tried too."""
    evaluation_rounds: int = 40
    """How often the amounts of a design are chosen again in its evaluation."""
    evaluation_nodes: int = 1000
    """The most nodes of an evaluation's search for a first ceiling."""
    lowering_nodes: int = 40
    """How many further nodes may lower that ceiling."""


@dataclass(frozen=True)
class Candidates:
    """The designs whose worst cases are being proven."""

    kept: int = 30
    """How many are kept."""
    turn_seconds: float = 0.3
    """The time after which the choice of one to work on is made again."""
    handicap_seconds: float = 5.0
    """Added to the time that each has had, in that choice."""
    begun_share: float = 0.5
    """One under way goes first if it may gain this share of what the most promising may."""
    time_share: float = 0.5
    """On one core, the share of the time that goes to these proofs."""
    routing_seconds: float = 1.0
    """The least time for making a plan of one, even after the limit."""
    gap_share: float = 0.1
    """How near a ceiling must come to the worst event, as a share of the search's gap."""
    loosest_tolerance: float = 0.003
    """The furthest that a ceiling may stay above the worst event, as a share of its cost."""
    patience_nodes: int = 150
    """After more nodes than this without a ceiling, a copy with more capacity is tried."""
    patience_policies: int = 2
    """After so many policies that gave no ceiling, such a copy is tried too."""
    padding_turn: int = 3
    """Once a design is in sight, one in so many infeasible ones gets such a copy."""
    first_margin: float = 0.004
    """The share of capacity that the first copy adds."""
    margin_growth: float = 4.0
    """The factor on that share from each copy to the next."""


@dataclass(frozen=True)
class WorstCases:
    """The search for one design's worst event."""

    ascent_steps: int = 8
    """The most events on one path of ever dearer ones."""
    beam: int = 3
    """How many sets of outages the first estimate extends by one more site."""
    least_closed: float = 0.3
    """A wide policy that closes less than this share of a node's gap is not tried below it."""
    miss_factor: float = 100.0
    """A policy pays so many times the dearest unit for one by which it misses a limit."""
    protection_rounds: int = 4
    """How often a policy's LP is solved again with further limits protected."""
    pivots_per_row: int = 2
    """A policy's LP is given up after so many pivots for each row, and `spare_pivots`."""
    spare_pivots: int = 1000
    """The pivots that a policy's LP may take whatever its size."""
    policy_seconds: float = 60.0
    """The most time for a policy's LP."""
    response_reach: float = 100.0
    """A response is at most so many times its column's range. Bounds speed the simplex method."""
    full_responses: int = 600
    """Up to so many responses, every column may respond to every share."""
    wide_responses: int = 2500
    """Up to so many responses, every column in or near use may respond to every share."""
    cheapest_columns: tuple[int, int] = (2, 3)
    """How many unused columns of each equation count as near use: usually, and in a wider form."""
    hops: int = 3
    """Through how many equations a fall in supply is followed: to lanes, rivals' lanes, rivals."""


@dataclass(frozen=True)
class Hybrid:
    """How `auto` shares its time on a network with one future."""

    head_start_seconds: float = 1.5
    """The time that branch and bound has to itself on a small network."""
    idle_generations: int = 6
    """After so many generations without a better plan, one core turns to the proof."""
    least_gain: float = 1e-5
    """The share by which a plan must be better for its generation not to count as idle."""
    first_noise: float = 0.3
    """The noise in the first rounding of each search but the first, from 0 to 1."""
    dive_seconds_per_arc: float = 3e-5
    """In this time a first dive surely ends. With less, the greedy decoder goes first."""
    milp_seconds_per_pair: float = 1e-6
    """For each pair of an arc and a need. With less time, HiGHS gets nowhere on a network."""
    relaxation_share: float = 0.4
    """The share of the time left for the relaxation."""
    branching_share: float = 0.3
    """The share of the time left for branching on the Lagrangian relaxation."""
    lone_search_share: float = 1 / 3
    """On one core, the share of the time left for designs before the proof begins."""
    caps_share: float = 0.5
    """The share of the time left for finding a first plan that keeps the caps."""
    metric_rounds: int = 4
    """How many weighted sums stand in for the LP-metric on a large network."""
    metric_round_seconds: float = 60.0
    """The most time for each of them."""
    metric_share: float = 0.5
    """Their share of the time, if the rest is enough for a MILP."""


@dataclass(frozen=True)
class Metaheuristics:
    """What goes with a user's choice of metaheuristic: a bound beside it, and an LP after it."""

    bound_seconds: float = 3.0
    """The time that the bound may take after a short search."""
    bound_share: float = 0.15
    """On one core, the bound's share of the time limit."""
    first_bound_seconds: float = 1.0
    """On one core, the time that the bound has before the search."""
    polish_share: float = 0.1
    """The share of the time for the LP that finds the final flows."""
    polish_seconds: tuple[float, float] = (0.5, 5.0)
    """The time that this LP has even after the limit, and the most that is kept back for it."""
    filler_changes: int = 3
    """In how many variables a variation by `BestPlans` differs from its plan, on average."""


@dataclass(frozen=True)
class FirstPlan:
    """What comes before a search over scenarios. Factors are on the time to build their models."""

    overtime_seconds: float = 2.0
    """The time beyond the limit that may be spent, rather than end without a plan."""
    slow_building_seconds: float = 0.5
    """If building takes longer, the search's own first plan comes late, so one is made before."""
    first_plan_factor: float = 3.0
    """Finding and finishing a first plan take so many times as long."""
    finishing_factor: float = 1.1
    """Making, checking and writing a plan take so many times as long."""
    mean_needs_factor: float = 8.0
    """The design for the scenarios' mean is tried if the time left is so many times as long."""
    mean_share: float = 0.1
    """The share of the time for finding that design. Trying it in the scenarios has twice that."""
    mean_seconds: float = 30.0
    """The most time for finding that design."""


@dataclass(frozen=True)
class Finishing:
    """What follows a search."""

    tie_seconds: float = 3.0
    """The time for a cheaper plan among equals, unless the search has taken longer."""
    retest_seconds: tuple[float, float] = (0.2, 2.0)
    """The least and most time in which the checker searches a proven promise again."""
    marginal_seconds: tuple[float, float] = (1.0, 30.0)
    """The least time for marginal values, even after the limit, and the most."""
    marginal_seconds_per_arc: float = 3e-6
    """The time that they usually take for each arc."""
    marginal_seconds_per_scenario: float = 0.08
    """The time that they usually take for each scenario."""
    marginal_share: float = 0.1
    """The most of the time limit that is kept back for them."""
    explanation_seconds: tuple[float, float] = (1.5, 30.0)
    """The least and most time for explaining why there is no plan."""


@dataclass(frozen=True)
class Fronts:
    """The search for a front. Shares are of the time that is left."""

    cheapest_shares: tuple[float, float] = (1 / 6, 1 / 3)
    """For the least total: usually, and on a large network."""
    extreme_share: float = 0.1
    """For each objective's own optimum."""
    tie_share: float = 0.05
    """For a plan that nothing dominates, among those that tie at such an optimum."""
    marked_share: float = 0.125
    """For each further plan that a report points out."""
    box_shares: tuple[float, float] = (1 / 20, 1 / 6)
    """For one MILP of the ε-constraint method: with one future, and with scenarios."""
    augmentation: float = 1e-3
    """The weight of the constrained objectives in that method."""
    sum_shares: tuple[float, float] = (1 / 8, 1 / 3)
    """For the search under one set of random weights: usually, and on a large network."""
    two_stage_sum_share: float = 0.25
    """For that search with scenarios."""
    weight_concentration: float = 0.7
    """The parameter of the Dirichlet distribution from which those weights are drawn."""
    brief_generations: int = 8
    """The generations of that search on a large network."""
    reroutings: tuple[int, int, int] = (10, 1, 3)
    """How many known designs then get new flows: on a small, a medium and a large network."""
    sums_before_breeding: int = 10
    """After so many such searches, NSGA-II starts from the known designs."""
    breeding_share: float = 0.2
    """For NSGA-II, and again for the LPs that follow it."""
    generations: int = 100
    """The generations of NSGA-II."""
    starts: int = 50
    """About how many known designs it starts from."""
    algorithm_share: float = 0.85
    """For a user's choice of algorithm. The rest is for LPs."""
    archive_size: int = 2500
    """Beyond so many plans, a newcomer must beat another or stand apart."""
    volume_samples: int = 2**14
    """By how many points the volume that a plan dominates is estimated."""
    checking_share: float = 0.05
    """The share of the limit that is kept back for checking the plans."""
    checking_seconds: float = 10.0
    """The most time that is kept back for that."""
    late_seconds: float = 0.3
    """The time in which plans are still checked after the limit."""
    hurried_plans: int = 60
    """How many plans are kept after an interruption, so that they can be written at once."""


@dataclass(frozen=True)
class Functions:
    """The search under users' `Objective`s and `Constraint`s."""

    linear_shares: tuple[float, float] = (0.3, 0.1)
    """The time for the network without the functions: if it gives a bound, and if only a start."""
    tangent_share: float = 0.8
    """The share of the time left for the programs that hold the functions' tangents."""
    round_share: float = 0.25
    """The share of that time left which one such program may take."""
    evolution_share: float = 0.7
    """The share of the time left for the genetic algorithm."""
    tolerance: float = 1e-5
    """A gain of less than this share of the value counts as none."""
    tie: float = 1e-6
    """Plans whose `Objective` differs by less than this share are as good, and cost decides."""
    slow_seconds: float = 0.5
    """If such a program takes longer, new flows for the best design are tried first."""
    quick_gain: float = 1e-4
    """While new flows for the best design promise this share as a gain, no other is searched."""
    design_round: int = 4
    """Other designs are searched anyway in one of so many rounds that bring no better plan."""
    idle_rounds: int = 20
    """After so many programs that brought no better plan, the tangents are given up."""
    rounds_without_plan: int = 100
    """After so many programs they are given up if there is no plan yet."""
    least_margin: float = 1e-7
    """The share by which tangents are raised at first, so that rounding breaks no function."""
    most_margin: float = 1e-3
    """The most by which they are raised, where plans keep missing a curved limit by a little."""
    kept_tangents: int = 200
    """How many of each function's latest tangents a program holds."""
    futures_per_round: int = 5
    """In so many scenarios, those that are most misjudged, a round adds a tangent."""
    survey_points: int = 60
    """At how many random points a function is tried before the first such program."""
    survey_share: float = 0.15
    """The most of the time left that this may take."""
    shares_toward_best: tuple[float, ...] = (0.5, 0.85)
    """A round adds tangents so far along the way from its answer to the best plan, too."""
    cost_weight: float = 1e-5
    """Beside an `Objective`, the total weighs this share of the estimate's range."""
    tangents_per_point: int = 8
    """The most tangents at one point, where a function has a kink."""
    estimate_range: float = 10.0
    """An `Objective`'s estimate stays within so many times its largest size so far."""
    probed_at_once: int = 2_000_000
    """The most amounts, in all plans together, that a function is given to find its slopes."""
    most_probed: float = 2e8
    """A function has no tangents if one quantity's slopes would take more amounts than this."""
    population: int = 60
    """The genetic algorithm's population, with the compiled decoder."""
    lp_population: int = 20
    """Its population where each member takes LPs."""
    idle_generations: int = 60
    """After so many generations without a gain it ends, with the compiled decoder."""
    idle_lp_generations: int = 15
    """After so many generations without a gain it ends, where each member takes LPs."""


@dataclass(frozen=True)
class Parameters:
    """All parameters, by the job that they serve."""

    size: Size = Size()
    stopping: Stopping = Stopping()
    proof: Proof = Proof()
    pricing: Pricing = Pricing()
    likely_arcs: LikelyArcs = LikelyArcs()
    rounding: Rounding = Rounding()
    local_search: LocalSearch = LocalSearch()
    population: Population = Population()
    recombination: Recombination = Recombination()
    large_networks: LargeNetworks = LargeNetworks()
    volume: VolumeAlgorithm = VolumeAlgorithm()
    volume_dives: VolumeDives = VolumeDives()
    single_sources: SingleSources = SingleSources()
    two_stages: TwoStages = TwoStages()
    cuts: Cuts = Cuts()
    branch_and_cut: BranchAndCut = BranchAndCut()
    tree_dives: TreeDives = TreeDives()
    generation: Generation = Generation()
    candidates: Candidates = Candidates()
    worst_cases: WorstCases = WorstCases()
    hybrid: Hybrid = Hybrid()
    metaheuristics: Metaheuristics = Metaheuristics()
    first_plan: FirstPlan = FirstPlan()
    finishing: Finishing = Finishing()
    fronts: Fronts = Fronts()
    functions: Functions = Functions()


_in_force = Parameters()


def parameters() -> Parameters:
    """The parameters that are in force, for all threads alike."""
    return _in_force
