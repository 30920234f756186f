"""pluggy's wrappers and its order of calls act within one plugin, and never across plugins."""

import ucframe

WRAPPER = """
seen = []

@ucframe.hookimpl(wrapper=True, tryfirst=True, specname="ucframe_families")
def ucframe_rename():
    results = yield
    seen.extend(spec.name for specs in results for spec in specs)
    return [[attrs.evolve(spec, name="wrapped") for spec in specs] for specs in results]
"""


def test_a_wrapper_sees_the_families_of_its_own_plugin_alone(plugin, distribution):
    plugin({'"few"': '"mine"', "def contains": WRAPPER + "\ndef contains"}, "inner.py")
    plugin(name="other.py")
    distribution("inner")
    distribution("other")
    assert {"debruijn", "few", "wrapped"} <= set(ucframe.families())
    assert __import__("inner").seen == ["mine"]


def test_a_plugin_that_only_wraps_is_reported_as_faulty(cli, plugin, distribution):
    plugin(name="outer.py", body=WRAPPER)
    distribution("outer")
    listed = cli("list").out
    assert "outer  (outer)\n    FAULTY: its ucframe_families gives no family" in listed
    assert "debruijn" in listed
