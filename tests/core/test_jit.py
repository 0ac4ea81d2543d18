"""A kernel's cached machine code is never stale, and is rebuilt when it is damaged."""

import importlib
import sys

import numba
import pytest

from strandline import core
from strandline.core.kernels import disk_cache, sources
from strandline.core.kernels.jit import kernel

HELPER = "from strandline.core.kernels.jit import helper\n\n@helper\ndef answer():\n    return {}\n"
KERNEL = (
    "from strandline.core.kernels.jit import kernel\n"
    "from strandline.core.toy.helpers import answer\n\n"
    "@kernel\ndef ask():\n    return answer()\n"
)


def start_afresh():
    """Forget what a new process would not know."""
    for function in (sources.fingerprint, sources.imported_names, sources._core_module):
        function.cache_clear()
    for name in [name for name in sys.modules if name.startswith("strandline.core.toy")]:
        del sys.modules[name]


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """The folder of an empty package, `strandline.core.toy`."""
    folder = tmp_path / "core" / "toy"
    folder.mkdir(parents=True)
    (folder / "__init__.py").touch()
    monkeypatch.setattr(sources, "HOME_FOLDER", tmp_path)
    monkeypatch.setattr(core, "__path__", [*core.__path__, str(folder.parent)])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(disk_cache, "kernel_folder", lambda: tmp_path / "kernels")
    start_afresh()
    yield folder
    start_afresh()


def key_of(file):
    start_afresh()
    return sources.fingerprint(file, "strandline.core.toy")


@pytest.mark.parametrize(
    "statement",
    [
        "from strandline.core.toy.helpers import answer",
        "from strandline.core.toy.helpers import (\n    answer as other,\n)",
        "from strandline.core.toy import helpers",
        "import math, strandline.core.toy.helpers as helpers",
        "from .helpers import answer",
        "from . import helpers",
        "from ..toy.helpers import answer",
        "from .between import answer",
        "def late():\n    from strandline.core.toy.helpers import answer",
        "try:\n    pass\nexcept ImportError:\n    from .helpers import answer",
    ],
)
def test_editing_a_helper_changes_the_key_however_it_is_imported(toy, statement):
    (toy / "kernels.py").write_text(statement)
    (toy / "between.py").write_text("from . import kernels\nfrom .helpers import answer")
    (toy / "helpers.py").write_text(HELPER.format(1))
    before = key_of(toy / "kernels.py")
    (toy / "unrelated.py").write_text("answer = 3")
    assert key_of(toy / "kernels.py") == before
    (toy / "helpers.py").write_text(HELPER.format(2))
    assert key_of(toy / "kernels.py") != before


def test_a_kernel_is_cached_until_its_helper_is_edited(toy):
    (toy / "kernels.py").write_text(KERNEL)
    usual_folder = numba.config.CACHE_DIR
    compiled = []
    for answer in (1, 1, 2):
        (toy / "helpers.py").write_text(HELPER.format(answer))
        start_afresh()
        assert importlib.import_module("strandline.core.toy.kernels").ask() == answer
        compiled.append({file: file.stat().st_mtime_ns for file in disk_cache.kernel_folder().rglob("*.nbc")})
    assert compiled[0] == compiled[1]
    assert (len(compiled[1]), len(compiled[2])) == (1, 2)
    assert usual_folder == numba.config.CACHE_DIR


def test_a_kernel_takes_keywords():
    @kernel
    def difference(first, second):
        return first - second

    assert difference(second=1, first=3) == 2


def ask_afresh():
    start_afresh()
    return importlib.import_module("strandline.core.toy.kernels").ask()


@pytest.mark.parametrize("pattern", ["*.nbc", "*.nbi", "checksum"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data.replace(b"\x67\x45\x23\x01", b"\0\0\0\0"),
    ],
    ids=["empty", "cut short", "another constant in the machine code"],
)
def test_a_damaged_kernel_is_rebuilt_and_saved_again(toy, pattern, damage):
    (toy / "kernels.py").write_text(KERNEL)
    (toy / "helpers.py").write_text(HELPER.format(0x01234567))
    ask_afresh()
    (file,) = disk_cache.kernel_folder().rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert ask_afresh() == 0x01234567
    (code,) = disk_cache.kernel_folder().rglob("*.nbc")
    saved_at = code.stat().st_mtime_ns
    assert ask_afresh() == 0x01234567
    assert code.stat().st_mtime_ns == saved_at


def test_two_signatures_share_no_file_that_two_ranks_could_race_for(toy):
    @kernel
    def doubled(value):
        return 2 * value

    assert (doubled(2), doubled(0.25)) == (4, 0.5)
    assert len({file.parent for file in disk_cache.kernel_folder().rglob("*.nbi")}) == 2
