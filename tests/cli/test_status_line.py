"""The progress line, on a screen that the tests can read."""

import contextlib
import io
import threading

import pytest

from ucframe._cli import interrupts, status_line, terminal
from ucframe._runtime import progress


class Screen(io.StringIO):
    def __init__(self):
        super().__init__()
        self._changed = threading.Condition()

    def isatty(self):
        return True

    def write(self, text):
        with self._changed:
            self._changed.notify()
            return super().write(text)

    @property
    def lines(self):
        """What stands there, once each carriage return has had its effect."""
        shown = []
        for line in self.getvalue().split("\n"):
            text = ""
            for stroke in line.split("\r"):
                text = stroke + text[len(stroke) :]
            shown.append(text.rstrip())
        return shown

    def comes_to_show(self, text):
        with self._changed:
            return self._changed.wait_for(lambda: text in self.lines[-1], timeout=60)


@pytest.fixture
def screen(monkeypatch):
    monkeypatch.setattr(status_line, "_DELAY_SECONDS", 0)
    monkeypatch.setattr(status_line, "_REDRAW_SECONDS", 0.01)
    return Screen()


def test_it_appears_by_the_clock_follows_the_stage_and_leaves_only_messages(screen):
    with contextlib.redirect_stderr(screen), terminal.reporting():
        assert screen.comes_to_show("working")
        progress.report("reading a\x1bb", 1, 4)
        with progress.substage("preparing machine code"):
            assert screen.comes_to_show("preparing machine code")
        assert screen.comes_to_show(r"reading a\x1bb [####------------] 25%")
        terminal.say("hello")
        progress.report("long " * 50)
        assert screen.comes_to_show("long")
        assert len(screen.lines[-1]) < 80
    assert screen.lines == ["ucframe: hello", ""]


def test_work_that_holds_the_interpreter_is_shown_before_it_starts(screen, monkeypatch):
    monkeypatch.setattr(status_line, "_DELAY_SECONDS", 1000)
    with contextlib.redirect_stderr(screen), terminal.reporting():
        progress.report("quick work")
        assert not screen.getvalue()
        with interrupts.killable():
            progress.report("taking the determinant")
            assert screen.lines[-1].endswith("taking the determinant")
    assert screen.lines == [""]
