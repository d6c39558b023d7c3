// Fills in a region's tables for a rich fleet: its vehicles and terminals too, and the prices and
// travel times of each profile.
#pragma once

#include "tables.cuh"

constexpr int MOST_RELOAD_TERMINALS = 32;  // terminal 0, for NOWHERE, counts too
constexpr int MOST_TERMINALS = MOST_RELOAD_TERMINALS + 2 * MOST_VEHICLES;

struct RichTableBuilder {
    const TableBuilder& plain;
    const Region& region = plain.region;
    const RichFleet& rich = region.rich;

    DEVICE void build(Block block, const int* types, const int* neighbours, int candidates) const {
        share(block, 0, 1, [&](int) { list_vehicles(types); });
        share(block, 0, region.size, [&](int stop) { describe(stop); });
        share(block, region.first_stop(), region.size, [&](int stop) {
            set_keys(stop);
            plain.list_near(stop, region[stop].node, neighbours, candidates);
        });
        for (int profile = 0; profile < rich.profile_count; ++profile) {
            const Fleet fleet = fleet_of(profile);
            for (int from = 0; from < region.size; ++from) {
                for (int to = block.lane(); to < region.size; to += block.size())
                    tabulate(fleet, region.arcs(profile, 1), from, to);
            }
        }
        block.sync();
        share(block, 0, region.size, [&](int stop) {
            if (plain.hides_after(stop)) hide_after(stop);
        });
    }

    DEVICE Fleet fleet_of(int profile) const {
        const Profile& own = rich.profiles[profile];
        const i64 entries = (i64)rich.n * rich.n;
        Fleet fleet = plain.fleet;
        if (own.distances >= 0) fleet.costs.matrix = rich.distances + own.distances * entries;
        fleet.durations = own.durations >= 0 ? fleet.durations + own.durations * entries : nullptr;
        fleet.time_per_cost = own.time_per_cost;
        return fleet;
    }

    // Gives each vehicle its type, and each of their depots a terminal.
    DEVICE void list_vehicles(const int* types) const {
        for (int t = 0; t < rich.terminals; ++t) region.stops[t].node = NOWHERE;
        int listed = 1;
        const auto terminal_of = [&](int node, int most) {
            int t = 0;
            while (t < listed && region[t].node != node) ++t;
            if (t == listed && t < most) region.stops[listed++].node = node;
            return t < listed ? t : START;
        };
        for (int v = 0; v < region.extent.vehicles; ++v) {
            const VehicleType& type = rich.types[types[v]];
            Vehicle& vehicle = region.vehicles[v] = {type, 0, types[v], 0};
            while (region.vehicles[vehicle.kind].type.kind != type.kind) ++vehicle.kind;
            // Where not all depots fit, each region begins its list at another one.
            for (int i = 0; i < type.reloads; ++i) {
                const int depot = rich.reload_depots[type.first_reload +
                                                     (i + region.extent.first) % type.reloads];
                vehicle.reloads |= bit(terminal_of(depot, MOST_RELOAD_TERMINALS)) & ~bit(START);
            }
        }
        for (int v = 0; v < region.extent.vehicles; ++v) {
            Vehicle& vehicle = region.vehicles[v];
            vehicle.start = terminal_of(vehicle.type.start, MOST_TERMINALS);
            vehicle.end = terminal_of(vehicle.type.end, MOST_TERMINALS);
        }
    }

    DEVICE void describe(int stop) const {
        const int node = stop < region.first_stop()
                             ? region[stop].node
                             : region.decomposition.stops[region.position(stop)];
        Stop& own = region.stops[stop] = {{0, 0, NO_LIMIT}};
        RichStop& more = region.rich_stops[stop] = {};
        own.node = node, more.leader = stop, more.preferred = -1, more.is_depot = true;
        TableBuilder::pin(own);
        for (int d = 0; d < rich.dimensions; ++d)
            region.loads(stop)[d] = node == NOWHERE ? Load{} : rich.loads_of(node)[d];
        if (node == NOWHERE) return;

        const Node& rules = rich.node_rules[node];
        own.segment = plain.fleet.segments[node], own.demand = region.loads(stop)->delivery;
        for (int v = 0; v < region.extent.vehicles; ++v)
            more.vehicles |= (u64)rich.may_visit(region.vehicles[v].number, node) << v;
        more.prize = rules.prize, more.priority = rules.priority, more.preferred = rules.preferred;
        more.is_depot = rules.is_depot;
        add(more, node);
        const int partner = plain.stop_at(rules.partner);
        if (rules.open_pairs > 0) more.follower = partner;
        if (rules.open_pairs < 0 && partner) more.leader = partner;
    }

    DEVICE void add(RichStop& to, int node) const {
        const Node& rules = rich.node_rules[node];
        to.release = greater(to.release, rules.release), to.open_pairs += rules.open_pairs;
        to.count += !rules.is_depot, to.reloads += rules.is_depot;
        to.service += rules.is_depot ? 0 : plain.fleet.segments[node].busy;
    }

    // A reload stays pinned, and so does a pair of which a half is hidden or pinned.
    DEVICE void set_keys(int stop) const {
        const int leader = region.rich_stops[stop].leader;
        const RichStop& more = region.rich_stops[leader];
        if (more.is_depot || plain.ends_a_fixed_edge(leader)) return;
        if (more.open_pairs && (!more.follower || plain.ends_a_fixed_edge(more.follower))) return;
        i64 load = 0, from_depot = FORBIDDEN;
        for (int d = 0; d < rich.dimensions; ++d)
            load = greater(
                load, greater(region.loads(leader)[d].delivery, region.loads(leader)[d].pickup));
        for (int t = 1; t < rich.terminals && region[t].node != NOWHERE; ++t)
            from_depot =
                lesser(from_depot, (i64)plain.fleet.price(region[t].node, region[leader].node));
        const i64 value = more.prize == REQUIRED ? (more.priority + 1) << 30 : more.prize >> 16;
        TableBuilder::set_keys(region.stops[stop], leader, load, from_depot, value);
    }

    // Prices are rounded up here, since they are held against a maximum distance.
    DEVICE Price price(const Fleet& fleet, int from, int to) const {
        const auto is_backhaul = [&](int node) {
            return node != NOWHERE && rich.node_rules[node].is_backhaul;
        };
        const auto is_depot = [&](int node) {
            return node == NOWHERE || rich.node_rules[node].is_depot;
        };
        if (is_backhaul(from) && !is_backhaul(to) && !is_depot(to)) return FORBIDDEN;
        if (is_backhaul(to) && is_depot(from) && !rich.lone_backhauls) return FORBIDDEN;
        if (from == NOWHERE || to == NOWHERE) return 0;
        const i64 exact = fleet.cost(from, to);
        if (exact >= fleet.forbidden || (fleet.durations && fleet.travel(from, to) == IMPASSABLE))
            return FORBIDDEN;
        return (Price)lesser(-(-exact >> fleet.shift), 1LL << PRICE_BITS);
    }

    DEVICE void tabulate(const Fleet& fleet, const Arcs& arcs, int from, int to) const {
        const int a = region[from].node, b = region[to].node, at = from * region.size + to;
        arcs.prices[at] = price(fleet, a, b);
        if (region.constraints.directed) arcs.inward[to * region.size + from] = arcs.prices[at];
        if (region.constraints.timed)
            arcs.times[at] = a == NOWHERE || b == NOWHERE ? 0 : fleet.travel(a, b);
    }

    // Merges the inactive stops that follow into this one, as the route's vehicle drives them. Only
    // equal vehicles may then take it.
    DEVICE void hide_after(int stop) const {
        int r = 0;
        while (region.first_of(r + 1) <= stop) ++r;
        const Vehicle& vehicle = region.vehicles[r];
        const Fleet fleet = fleet_of(vehicle.type.profile);
        const Arcs arcs = region.arcs(vehicle);
        RichStop& more = region.rich_stops[stop];
        const auto leg = [&](int from, int to, int at) {
            const i64 travel = region.constraints.timed ? arcs.slowed(fleet.travel(from, to)) : 0;
            region.hidden_travel[at] = travel, more.driving += travel;
            return HiddenLeg{price(fleet, from, to), travel};
        };
        plain.merge_hidden(stop, leg, [&](int node) {
            add(more, node);
            const int preferred = rich.node_rules[node].preferred;
            more.reassigned += preferred >= 0 && preferred != vehicle.number;
            for (int d = 0; d < rich.dimensions; ++d) {
                region.loads(stop)[d].delivery += rich.loads_of(node)[d].delivery;
                region.loads(stop)[d].pickup += rich.loads_of(node)[d].pickup;
            }
        });
        region.stops[stop].demand = region.loads(stop)->delivery;
        for (int v = 0; v < region.extent.vehicles; ++v)
            more.vehicles &= ~((u64)(region.vehicles[v].kind != vehicle.kind) << v);
        for (int profile = 0; profile < rich.profile_count; ++profile)
            plain.fix_edge(stop, region.arcs(profile, 1));
    }
};
