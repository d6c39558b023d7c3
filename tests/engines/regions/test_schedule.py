"""Every pass fits the memory that was planned, and the passes grow."""

from itertools import islice
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from gpu_aco.engines.interface import Share
from gpu_aco.engines.regions.schedule import MOST_REGION_NODES, schedule_for

CPU, CARD = 32, 2048


def schedule(n, width, sources=512):
    return schedule_for(n, SimpleNamespace(side_by_side=width, sources=sources, local_search="lk"))


def passes(plan, n):
    pass_, work = plan.first_pass(), 0
    while True:
        yield pass_
        work += n * pass_.sources
        pass_ = plan.after(pass_, work)


@given(
    st.one_of(st.integers(8, 70_000), st.integers(8, 10**7), st.sampled_from([32_767, 32_768])),
    st.sampled_from([CPU, 256, 272, CARD, 8192]),
    st.sampled_from([16, 512]),
    st.sampled_from([(0, 1), (0, 0.3), (0.5, 0.501), (0.9, 1)]),
)
def test_every_pass_fits(n, width, sources, share):
    plan = schedule(n, width, sources)
    room = plan.room
    for whole in islice(passes(plan, n), 60):
        assert plan.shape(whole.cells, whole.sources) == whole
        pass_ = plan.shape(whole.cells, whole.sources, Share(*share))
        regions = pass_.regions(0)
        own = sum(map(pass_.regions, range(pass_.rounds)))
        assert pass_.left_before + own + pass_.left_after == pass_.cells <= room.regions
        assert pass_.regions(pass_.rounds - 1) > 0
        assert n <= pass_.cells * pass_.capacity <= room.cell_places
        assert pass_.capacity <= MOST_REGION_NODES
        assert regions * pass_.capacity <= room.places
        assert 1 <= regions * pass_.sources <= room.sources
        assert regions * pass_.sources * pass_.capacity <= room.slots < 2**31


def test_a_cpu_begins_with_one_source_and_ends_with_the_whole_problem():
    first, second, *_, last = islice(passes(schedule(15_000, CPU), 15_000), 40)
    assert (first.cells, first.sources) == (1, 1)
    assert (second.cells, second.sources) == (15, 4)
    assert (last.cells, last.sources) == (1, 512)


def test_a_card_is_filled_from_the_first_pass():
    for n in 15_000, 100_000, 10**6:
        for pass_ in islice(passes(schedule(n, CARD), n), 4):
            assert pass_.regions(pass_.rounds - 1) * pass_.sources >= CARD / 4
