"""Reading and writing bytes gives what paths give."""

import gzip

import pytest

from gpu_aco import InputError, load, read_tour, to_bytes, write_tour
from gpu_aco.io.output import formats_for


@pytest.mark.parametrize("name", ["capitals.csv", "roads20.atsp", "deliveries20.sop"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_content_reads_as_its_file_does(examples, name, pack):
    content = pack((examples / name).read_bytes())
    assert load(content).fingerprint == load(examples / name).fingerprint


def test_every_format_is_what_a_file_gets_and_reads_back(examples, tmp_path):
    problem = load(examples / "capitals.csv")
    tour = list(range(problem.dimension))
    assert {"tour", "csv", "html", "gpx"} < set(formats_for(problem))
    for format in formats_for(problem):
        write_tour(path := tmp_path / f"route.{format}", problem, tour)
        content = to_bytes(problem, tour, format)
        assert content == path.read_bytes() or content.startswith(b"PK")  # an archive has a date
        assert read_tour(content, problem) == tour


def test_a_format_that_does_not_suit_is_refused(examples):
    with pytest.raises(InputError, match=r"format must be one of .*csv.*, not 'gpx'"):
        to_bytes(load(examples / "roads20.atsp"), range(20), "gpx")


def test_bytes_are_never_a_path(examples):
    with pytest.raises(InputError) as caught:
        load(bytes(examples / "capitals.csv"))
    assert not str(caught.value).startswith("b'")
