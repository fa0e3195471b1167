"""Compiling once, and starting light."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

from rd_connect.base import kernels
from rd_connect.base.progress import COMPILING, COMPILING_IN_VAIN
from rd_connect.models.bernoulli import link_cost
from rd_connect.partitions.flat.bundle import transfer

TOLD = """
from rd_connect.base.progress import reporting
messages = []
with reporting(messages.append):
    print({}, *messages)
"""
INTERN = "import pyarrow; from rd_connect.graphs import interning" + TOLD.format(
    'interning.Interner().numbers(pyarrow.array(["a", "b", "a"])).tolist()'
)
NUMBERS = "[0, 1, 0]"
ADDING = """
from rd_connect.base.kernels import inlined
from rd_connect.base.kernels import kernel
from rd_connect.base.kernels import prefetch
from step import STEP

@inlined
def stepped(value):
    return value + STEP

@kernel
def add(values):
    prefetch(values, 0)
    return stepped(values[0])
"""
#: Permissions do not bind root, so the refusal is injected.
READ_ONLY = """
import tempfile
def refuse(*arguments, **options):
    raise PermissionError
tempfile.TemporaryFile = refuse
"""


@pytest.fixture
def adding(tmp_path):
    """Runs a small kernel in a new process, and returns its answer and the messages."""
    (tmp_path / "adding.py").write_text(ADDING)
    (tmp_path / "step.py").write_text("STEP = 1\n")

    def run(before="", after="", **environment):
        code = f"{before}\nimport adding, numpy{TOLD.format('adding.add(numpy.array([100]))')}{after}"
        return python(code, PYTHONPATH=str(tmp_path), NUMBA_CACHE_DIR=str(run.cache), **environment)

    run.cache = tmp_path / "cache"
    return run


def python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True, check=True
    ).stdout.strip()


def test_a_second_process_compiles_nothing(tmp_path):
    assert [python(INTERN, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2)] == [f"{NUMBERS} {COMPILING}", NUMBERS]
    preloaded = "from rd_connect.base import kernels; from rd_connect.graphs import interning; kernels.preload()"
    assert python(f"{preloaded}; print(len(interning._intern.signatures))", NUMBA_CACHE_DIR=str(tmp_path)) == "1"


def zeroed(content):
    start = content.index(b"\x7fELF") + 128
    return content[:start] + bytes(512) + content[start + 512 :]


@pytest.mark.parametrize("plain", ["", "1"])
@pytest.mark.parametrize("damaged", [lambda content: content[:-100], zeroed], ids=["cut off", "zeroed"])
def test_a_damaged_cache_heals(adding, damaged, plain):
    adding(RD_PLAIN_NUMBA=plain)
    (entry,) = adding.cache.rglob("*.nbc")
    entry.write_bytes(damaged(entry.read_bytes()))
    assert [adding(RD_PLAIN_NUMBA=plain) for _ in range(2)] == [f"101 {COMPILING}", "101"]


def test_kernels_of_one_name_in_files_of_one_name_keep_their_own_entries(adding, tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "other" / "adding.py").write_text(ADDING.replace("+ STEP", "- STEP"))
    other = TOLD.format("__import__('other.adding').adding.add(numpy.array([100]))")
    assert [adding(after=other) for _ in range(2)] == [f"101 {COMPILING}\n99 {COMPILING}", "101\n99"]


def test_a_cache_that_cannot_be_written_is_still_read(adding):
    assert adding(READ_ONLY) == f"101 {COMPILING_IN_VAIN}"
    adding()
    assert adding(READ_ONLY) == "101"


@pytest.mark.parametrize("version", ["0.61.2", "0.99.0", "1.0.0"])
def test_a_numba_that_was_not_tested_gets_the_public_api(adding, version):
    private = "import sys; print('rd_connect.base.compiling.tuned' in sys.modules)"
    assert adding(f"import numba; numba.__version__ = {version!r}", private) == f"101 {COMPILING}\nFalse"


def test_the_locked_numba_is_a_tested_one():
    assert kernels._compiler.__name__.endswith("tuned")


def test_the_public_api_caches_too_and_sees_an_edit_to_the_package(adding):
    other_numba = "import os; os.environ['RD_PLAIN_NUMBA'] = '1'"
    edited = f"{other_numba}; from rd_connect.base.compiling import plain; plain._source_digest = lambda: 'new'"
    assert [adding(other_numba), adding(other_numba), adding(edited)] == [f"101 {COMPILING}", "101", f"101 {COMPILING}"]


@pytest.mark.parametrize("typed_pointers", ["0", "1"])
def test_the_hint_to_prefetch_is_in_the_code(adding, typed_pointers):
    shown = adding(
        after="print('llvm.prefetch' in adding.add.inspect_llvm(adding.add.signatures[0]))",
        LLVMLITE_ENABLE_IR_LAYER_TYPED_POINTERS=typed_pointers,
    )
    assert shown.endswith("True")


def test_help_imports_nothing_heavy():
    code = """
import contextlib, io, sys
from rd_connect.cli import execute
with contextlib.redirect_stdout(io.StringIO()):
    assert execute(["--help"]) == execute(["sync", "--help"]) == 0
print(sorted({"numpy", "numba", "scipy", "pyarrow", "neo4j", "networkx", "matplotlib", "rich"} & set(sys.modules)))
"""
    assert python(code) == "[]"


@pytest.mark.parametrize("helper", [link_cost, transfer])
def test_calling_a_helper_of_the_kernels_from_python_raises(helper):
    with pytest.raises(TypeError, match="Only a kernel can call"):
        helper(1.0, 2.0)


def test_a_constant_in_another_file_is_part_of_the_cache_key(adding, tmp_path):
    adding()
    (tmp_path / "step.py").write_text("STEP = 20\n")
    assert adding() == f"120 {COMPILING}"
    assert len(list(adding.cache.rglob("*.nbc"))) == 1


def test_a_kernel_that_another_process_is_compiling_is_waited_for(adding):
    meet = f"""
import adding, os, pathlib, time
folder = pathlib.Path({str(adding.cache.parent)!r})
(folder / f"{{os.getpid()}}.here").touch()
while len(list(folder.glob("*.here"))) < 2:
    time.sleep(0.005)"""
    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(adding, [meet] * 2)) == ["101", f"101 {COMPILING}"]


@pytest.mark.slow
def test_a_first_fit_shares_the_compiling_and_leaves_no_process(tmp_path):
    code = """
import networkx, psutil, rd_connect
from rd_connect.partitions.nested.sweep import sweep_pieces
started = set()
k = rd_connect.decompose(networkx.caveman_graph(30, 6), threads=2, progress=lambda _: started.update(
    child.pid for child in psutil.Process().children())).k
print(k, sum(sweep_pieces.stats.cache_misses.values()), *started)"""
    k, compiled_here, other = map(int, python(code, NUMBA_CACHE_DIR=str(tmp_path)).split())
    assert (k, compiled_here) == (30, 0)
    with suppress(psutil.NoSuchProcess):
        psutil.wait_procs([psutil.Process(other)], timeout=10)
        assert psutil.Process(other).status() == psutil.STATUS_ZOMBIE
    assert python(code, NUMBA_CACHE_DIR=str(tmp_path)) == "30 0"
