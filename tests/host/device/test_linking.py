import builtins
import subprocess
import symtable
import sys

import pytest

from myostride.device.flash.building import firmware_sources
from myostride.device.flash.linking import link
from myostride.device.flash.overlay import split
from myostride.device.flash.slimming import slim

SOURCES = {
    "pkg.store": """
class Box:
    def __init__(self, size):
        self._size = size
    def size(self):
        return self._size
def load(size=1):
    return Box(size)
def twice(x):
    return 2 * x
""",
    "pkg.user": """
from pkg import store
from .store import Box
class Crate(Box):
    def __init__(self):
        self._label = "crate"
        Box.__init__(self, 3)
def twice(x):
    return [x, x]
def work(load):
    return twice(load), store.twice(load), store.load(size=load).size(), Crate()._label
def shadowed(store):
    return store.load
""",
    "main": """
try:
    from pkg.user import shadowed, work
    report(work(5), shadowed(type("Other", (), {"load": "its own"})))
finally:
    report("done")
""",
}


def test_linked_modules_do_what_they_did_whatever_names_they_share():
    reported = []
    scope = {"report": lambda *values: reported.extend(values)}
    exec(link(SOURCES, ()), scope)
    assert reported == []
    scope["main"]()
    assert reported == [([5, 5], 10, 5, "crate"), "its own", "done"]


ATTRIBUTES = """
import sys
def first(): pass
def second(): pass
def third(): pass
class Thing:
    def __init__(self):
        self.height, self.width = 1, 2
        self.platform = self.errno = self.looked_up = 3
    def swap(self):
        self.height, self.width = self.width, self.height
        return self.height, self.width, getattr(self, "looked_up")
"""


def test_own_attributes_borrow_names_and_other_objects_keep_theirs():
    main = "import sys\nfrom things import Thing\n"
    main += "report(Thing().swap(), Thing().width, sys.platform, OSError(5, '').errno)"
    linked, reported = link({"things": ATTRIBUTES, "main": main}, ()), []
    assert "height" not in linked and "width" not in linked
    exec(linked + "\nmain()", {"report": lambda *values: reported.extend(values)})
    assert reported == [(2, 1, 3), 2, sys.platform, 5]


def test_a_swap_keeps_the_form_for_which_micropython_makes_no_tuple():
    assert "v0, v1 = v1, v0" in link({"main": "a = b = 0\na, b = b, a"}, ())


def test_a_name_that_is_both_variable_and_global_is_refused():
    with pytest.raises(ValueError, match="size as a variable and as a global"):
        link({"main": "print([size for size in range(3)], size)"}, ())


def test_every_global_that_the_linked_firmware_reads_is_defined():
    apart = ("myostride_pod.btstack", "myostride_pod.viper", "myostride_shared.kernels")
    top = symtable.symtable(link(slim(firmware_sources()), apart), "linked", "exec")
    defined = {symbol.get_name() for symbol in top.get_symbols() if symbol.is_local()}
    tables, read = [top], set()
    for table in tables:
        tables += table.get_children()
        read |= {symbol.get_name() for symbol in table.get_symbols() if symbol.is_global()}
    assert len(read) > 100
    assert read - defined - set(dir(builtins)) <= {"micropython"}  # a decorator, to mpy-cross


LINKED = """\
LIMIT = 3
def shared(x):
    return 2 * x
def rare_helper(x):
    return shared(x) + LIMIT
class Rare:
    def __init__(self, x):
        self.value = rare_helper(x)
def main(x):
    return Rare(x).value if x else shared(1)
"""


def test_overlay_takes_only_what_its_roots_alone_use_and_is_loaded_when_called(tmp_path):
    home, overlay = split(LINKED, "pkg.home", {"pkg.overlay": ("Rare",)}).values()
    assert "rare_helper" not in home and "LIMIT" not in home and "def shared" not in overlay
    (tmp_path / "pkg").mkdir()
    (tmp_path / "pkg" / "home.py").write_text(home)
    (tmp_path / "pkg" / "overlay.py").write_text(overlay)
    script = "import sys, pkg.home as h; print(h.main(0), 'pkg.overlay' in sys.modules, h.main(5))"
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert printed == "2 False 13\n"


def test_overlay_refuses_a_root_that_is_used_as_a_class():
    with pytest.raises(ValueError, match="only be called"):
        split(LINKED + "isinstance(1, Rare)\n", "pkg.home", {"pkg.overlay": ("Rare",)})
