"""Damaged and oversized files give a problem or an InputError, and nothing else."""

import gzip
import io
import subprocess
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_aco import InputError, Problem, load, read_tour
from gpu_aco.io import limits

pytestmark = pytest.mark.filterwarnings("error")


def saved(save):
    stream = io.BytesIO()
    save(stream)
    return stream.getvalue()


def workbook():
    book = openpyxl.Workbook()
    for row in ["x", "y"], [1, 2], [3.5, 4]:
        book.active.append(row)
    return saved(book.save)


PROBLEMS = {
    "tsp": b"TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nFIXED_EDGES_SECTION\n1 2\n-1\n"
    b"NODE_COORD_SECTION\n1 0 0\n2 5.5 1\n3 2 8\nEOF\n",
    "sop": b"TYPE: SOP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    b"EDGE_WEIGHT_SECTION\n3\n0 1 2\n-1 0 3\n-1 -1 0\nDISPLAY_DATA_SECTION\n1 0 0\n2 1 1\n3 2 0\n",
    "places": b'Title\nname;lat;lon\n"A";1,5;2\nB;3;4\nC;5;6\n',
    "spaces": b"1 0 0\n2 5.5 1\n3 2 8\n4 1 1\n",
    "labelled": b",a,b,c,d\na,0,1,2,3\nb,4,0,,6\nc,7,8,0,9\nd,1,2,3,0\n",
    "bare": b"0,1,2,3\n4,0,5,6\n7,8,0,9\n1,2,3,0\n",
    "npy": saved(lambda stream: np.save(stream, np.eye(4, 2))),
    "gzip": gzip.compress(b"x,y\n1,2\n3,4\n", mtime=0),
    "xlsx": workbook(),
}
TOURS = [
    b"DIMENSION: 3\nTOUR_SECTION\n1 2 3\n-1\n",
    b'{"tour": [1, 2, 3]}',
    b"n,node\n1,1\n2,2\n3,3",
]
PIECES = [*' \n\t,;:"-.09x#\0é', "", "", "-1", "nan", "inf", "1e308", "9" * 30, "EOF", "\n,", "²"]
EDITS = st.lists(
    st.tuples(st.integers(0, 10**4), st.integers(0, 9), st.sampled_from(PIECES)),
    min_size=1,
    max_size=4,
)
OPTIONS = st.sampled_from([{}, {}, {}, {"table": "matrix"}, {"columns": "2,3"}, {"label": 1}])


def damage(data, edits):
    for place, length, piece in edits:
        place %= len(data) + 1
        data = data[:place] + piece.encode() + data[place + length :]
    return data


@pytest.mark.parametrize("sample", PROBLEMS)
@given(edits=EDITS, options=OPTIONS)
def test_a_damaged_problem(tmp_path, sample, edits, options):
    (tmp_path / "f").write_bytes(damage(PROBLEMS[sample], edits))
    try:
        problem = load(tmp_path / "f", **options)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert problem.length(np.arange(problem.dimension)) > -np.inf  # and not NaN


@given(data=st.sampled_from(TOURS), edits=EDITS)
def test_a_damaged_tour(tmp_path, data, edits):
    (tmp_path / "f").write_bytes(damage(data, edits))
    with suppress(InputError):
        assert sorted(read_tour(tmp_path / "f", Problem.from_matrix(np.eye(3)))) == [0, 1, 2]


@pytest.mark.parametrize(
    ("limit", "value", "sample"),
    [
        ("FILE_BYTES", 10, "places"),
        ("UNPACKED_BYTES", 10, "gzip"),
        ("UNPACKED_BYTES", 10, "xlsx"),
        ("WORKBOOK_CELLS", 5, "xlsx"),
        ("LINE_CHARACTERS", 5, "spaces"),
        *(("POINTS", 2, sample) for sample in ("tsp", "places", "npy")),
        *(("MATRIX_NODES", 2, sample) for sample in ("sop", "labelled")),
    ],
)
def test_each_limit_is_enforced(tmp_path, monkeypatch, limit, value, sample):
    (tmp_path / "f").write_bytes(PROBLEMS[sample])
    load(tmp_path / "f")
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="limit"):
        load(tmp_path / "f")


@pytest.mark.skipif(sys.platform != "linux", reason="needs an enforced address space limit")
def test_huge_claims_are_refused_within_two_gigabytes(tmp_path):
    for name in "tsp", "sop":
        (tmp_path / name).write_bytes(PROBLEMS[name].replace(b": 3", b": 1000000000"))
    (tmp_path / "npy").write_bytes(PROBLEMS["npy"].replace(b"(4, 2), }     ", b"(99999,99999)}"))
    (tmp_path / "gzip").write_bytes(gzip.compress(b"0" * 2**20) * 4096)
    with Path(tmp_path / "sparse").open("wb") as file:
        file.truncate(2**32)
    with zipfile.ZipFile(tmp_path / "xlsx", "w") as archive:
        archive.writestr("sheet.xml", "")
        archive.getinfo("sheet.xml").file_size = 2**40
    script = """
import pathlib, resource, sys, gpu_aco
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        gpu_aco.load(path)
    except gpu_aco.InputError as error:
        print(error)
"""
    command = ["env", "OPENBLAS_NUM_THREADS=1", sys.executable, "-c", script, tmp_path]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    assert len(lines) == 6 and all("the limit" in line or "bytes, but" in line for line in lines)
