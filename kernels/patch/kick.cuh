// The change that a patch ant makes before it repairs: a double bridge.
#pragma once

#include "patch.cuh"
#include "trails.cuh"

constexpr int START_SAMPLES = 3;
constexpr int SHORTEST_LEG = 20, LEG_SPREAD = 30;  // steps from one cut to the next
constexpr int MOST_LEGS = 16;

struct Kicker {
    const Source& source;
    const Costs& costs;
    const Neighbours& neighbours;
    const Trails& guide;
    i64 first_row;

    // The most appealing of a few nodes. A long edge has more to gain.
    DEVICE int choose_start(Dice& dice) const {
        int start = 0;
        double greatest = -1;
        for (int i = 0; i < START_SAMPLES; ++i) {
            const int node = dice.below(source.n);
            const double length = (double)costs(node, beyond(source, node, 1)) + 0.5;
            const double appeal = guide.appeals[first_row + node] * length * dice.fraction();
            if (appeal > greatest) greatest = appeal, start = node;
        }
        return start;
    }

    // Walks the trails, and cuts after four nodes that it stops on: A B C D becomes A D C B.
    DEVICE i64 kick(PieceTour& tour, Agenda& agenda, int node, Dice& dice) const {
        const int steps = SHORTEST_LEG + dice.below(LEG_SPREAD);
        int cuts[4];
        for (int found = 0, legs = 0; found < 4; ++legs) {
            if (legs == MOST_LEGS) return 0;
            for (int step = 0; legs > 0 && step < steps; ++step) {
                node = guide.step(neighbours, first_row, node, dice);
            }
            const int position = source.position[node];
            bool usable = !costs.is_fixed(node, beyond(source, node, 1));
            for (int i = 0; i < found; ++i) usable &= cuts[i] != position;
            if (!usable) continue;
            int i = found++;
            for (; i > 0 && cuts[i - 1] > position; --i) cuts[i] = cuts[i - 1];
            cuts[i] = position;
        }
        i64 gain = 0;
        for (int i = 0; i < 4; ++i) {
            const int from = source.order[cuts[i]], to = source.order[tour.around(cuts[i] + 1)];
            gain += costs(from, to) - costs(from, source.order[tour.around(cuts[i ^ 2] + 1)]);
            agenda.add(from);
            agenda.add(to);
            tour.cut_before(tour.around(cuts[i] + 1));
        }
        for (int i = 0; i < 3; ++i) tour.mirror(cuts[i] + 1, cuts[i + 1] - cuts[i]);
        tour.mirror(cuts[0] + 1, cuts[3] - cuts[0]);
        return gain;
    }
};
