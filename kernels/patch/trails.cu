// The paper's ideas, applied node by node: evaporation and deposit, originality, and smoothing.

#include "trails.cuh"

constexpr float FAINTEST = 0x1p-20f;  // in units of the initial trail
constexpr u32 QUORUM = 5;             // the ants that it takes to judge a node stagnant

struct Rule {
    double alpha;
    double beta;
    double rho;
    double gamma;
    double stagnation;  // above 1 to never smooth
    int originality;
};

// One thread for each node of each run. `smoothed` [runs] counts the nodes at which it fired.
KERNEL void refresh_trails(Thread thread, Trails guide, float* trails /* [runs][n][count] */,
                           float* crowds /* [runs][n] */, u32* smoothed, Neighbours neighbours,
                           Rule rule, int n) {
    if (thread.idle()) return;
    const i64 row = thread.item();
    const int node = (int)(row % n), count = neighbours.count;
    u32 *laid = guide.laid + row * count, *tally = guide.tallies + 2 * row;
    float* odds = guide.odds + row * count;
    trails += row * count;

    float low = 3e38f, high = 0;
    for (int c = 0; c < count; ++c) {
        trails[c] = greater((float)((1 - rule.rho) * trails[c] + rule.rho * laid[c]), FAINTEST);
        laid[c] = 0;
        low = lesser(low, trails[c]), high = greater(high, trails[c]);
    }
    if (tally[0] >= QUORUM) {
        if (tally[1] >= rule.stagnation * tally[0]) {
            for (int c = 0; c < count; ++c) {
                const double share = high > low ? (trails[c] - low) / (double)(high - low) : 1;
                trails[c] = greater((float)(rule.gamma + (1 - rule.gamma) * share), FAINTEST);
            }
            high = 1;
            atomic_add(smoothed + row / n, 1);
        }
        crowds[row] += (float)tally[0];
        tally[0] = tally[1] = 0;
    }

    // Potentials can make a cost negative, so closeness is measured from the first candidate's.
    const double scale = spread(neighbours, node) + 0.5;
    float sum = 0;
    for (int c = 0; c < count; ++c) {
        const double beyond_first = (double)(neighbours.cost(node, c) - neighbours.cost(node, 0));
        const double weight = power(trails[c] / (double)high, rule.alpha) *
                              power(scale / (scale + beyond_first), rule.beta);
        odds[c] = sum += (float)greater(weight, 0x1p-100);
    }
    for (int c = 0; c < count; ++c) odds[c] = (float)(odds[c] / (double)sum);

    const double strength = power(high / (high + 1.0), rule.alpha);
    const double crowd = rule.originality ? 1.0 + crowds[row] + tally[0] : 1;
    guide.appeals[row] = (float)greater(strength / crowd, 0x1p-100);
}
