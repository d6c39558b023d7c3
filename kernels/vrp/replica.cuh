// A replica is one copy of a region's routes, under simulated annealing. In a step, a batch of
// moves all try to change it, each in a trial plan of its own. On the CPU a batch is usually one
// move.
//
// Each accepted move then claims the routes that it has changed, and the replica applies every move
// that wins all of its claims:
//
//     move 0   intra-route   . b . .     loses b, since an inter-route move goes first
//     move 1   inter-route   a b . .     applied
//     move 2   intra-route   . . . d     applied
#pragma once

#include "move.cuh"

constexpr int LARGEST_BATCH = 128;

// Plans are compared by these fields in turn, and less is better.
struct Objective {
    i64 unassigned;  // the required stops, weighted by their priorities
    i64 first;       // the total cost, or with the objective "longest" that of the longest route
    i64 second;      // with the objective "longest", the total cost

    DEVICE bool beats(const Objective& other) const {
        if (unassigned != other.unassigned) return unassigned < other.unassigned;
        return first != other.first ? first < other.first : second < other.second;
    }
};

struct AnnealingParameters {
    double temperature;   // in prices
    int counts_absences;  // whether a stop's penalty grows while it is unassigned
    RouteCost route_cost;
    float prize_weight;  // above 1, optional stops seem to be worth more
    int only_inserts;    // whether a round ends once it has tried each unassigned stop
};

// What a team keeps in its shared memory.
struct Workspace {
    PlanState state;
    u64 claims[UNASSIGNED + 1];  // the lowest claim on each route, and on the unassigned stops
};

struct Replica {
    const HalfBlock team;
    Plan& plan;
    u64* claims;
    Proposal* proposals;  // [batch_size]
    const AnnealingParameters& annealing;
    const Region& region = plan.region;
    const int batch_size = plan.rows.shape.batch_size;
    int untried = 0;  // the unassigned stops that no move has yet tried to insert
    int longest_string = 1;
    bool keeps_most = false;
    u64 unsaved = 0;  // the routes that differ from the best plan's
    Objective best = {ENDLESS, 0, 0};

    DEVICE Objective annealed() const {
        return {plan.priority * PRIORITY_WEIGHT + plan.required, plan.energy + plan.prizes, 0};
    }

    DEVICE Objective objective() const {
        if (!annealing.route_cost.weight) return annealed();
        return {annealed().unassigned, plan.costs(Max()), plan.costs(Sum()) + plan.prizes};
    }

    DEVICE void begin() {
        share(team, 0, UNASSIGNED + 1, [&](int r) { claims[r] = ~0ULL; });
        plan.load_region(team);
        const int placed = region.first_of(region.extent.routes) - region.first_stop();
        longest_string =
            greater(1, lesser(placed / greater(region.extent.routes, 1), LONGEST_STRING));
        untried = plan.unassigned;
        save_if_best(bit(region.extent.vehicles) - 1);
    }

    // Steps count down and the lowest claim wins, so old claims need no clearing.
    DEVICE void step(int steps_left, Random random) {
        // A batch waits for its slowest move, so its moves try few routes. Time windows need more.
        const Reach reach =
            batch_size > 1 && !region.constraints.timed && !RICH ? TOUCHED_ROUTES : ROUTES_NEARBY;
        const StepParameters parameters{
            random.branch(batch_size), annealing.temperature, longest_string, keeps_most, reach,
            annealing.prize_weight};
        share(team, 0, batch_size, [&](int move) INLINED {
            Trial trial{plan, proposals[move], move};
            trial.proposal.claimed = 0;
            // A move that assigns a stop is accepted whatever it adds to the length. So each
            // unassigned stop is first tried without a ruin, which could make the plan much longer.
            const int only_stop =
                move < untried ? plan.state.unassigned[untried - 1 - move] : START;
            const Rng warp_rng = {random.branch(batch_size + 1 + move / INTERLEAVE)};
            const MoveKind kind =
                Move{trial, parameters, {random.branch(move)}}.run(only_stop, warp_rng);
            const u64 claim = ((u64)steps_left * REJECTED + kind) * LARGEST_BATCH + move;
            for_each_bit(trial.proposal.claimed, [&](int r) { team.lower(claims + r, claim); });
        });
        const u64 won = routes_won();
        untried =
            greater(0, untried - (won & bit(UNASSIGNED) ? claimant(UNASSIGNED) + 1 : batch_size));
        if (won) {
            plan.apply(team, won, [&](int r) {
                const Proposal& winner = proposals[claimant(r)];
                return winner.routes[bits_below(winner.claimed, r)];
            });
            save_if_best(won & ~bit(UNASSIGNED));
            untried = lesser(untried, plan.unassigned);  // a pair takes two off the list
        }
        if (plan.required && annealing.counts_absences)
            count_absences((int)random.below(plan.unassigned, ~0u));
    }

    // Counts one absence for each move of the batch, from the unassigned stop `first` on.
    DEVICE void count_absences(int first) const {
        share(team, 0, lesser(batch_size, plan.unassigned), [&](int i) {
            const int at = first + i < plan.unassigned ? first + i : first + i - plan.unassigned;
            u16& absences = plan.state.absences[plan.state.unassigned[at]];
            absences += absences < MOST_ABSENCES;
        });
    }

    DEVICE int claimant(int r) const { return (int)(claims[r] % LARGEST_BATCH); }

    DEVICE u64 routes_won() const {
        u64 won = 0;
        share(team, 0, batch_size, [&](int move) {
            bool wins = true;
            for_each_bit(proposals[move].claimed, [&](int r) { wins &= claimant(r) == move; });
            if (wins) won |= proposals[move].claimed;
        });
        return team.reduce((i64)won, Or());
    }

    DEVICE void save_if_best(u64 changed) {
        unsaved |= changed;
        const Objective now = objective();
        if (!now.beats(best)) return;
        plan.save_as_best(team, unsaved);
        best = now, unsaved = 0;
    }
};
