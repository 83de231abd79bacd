"""Driving the screen with Textual's pilot."""

import asyncio
import functools
import time

from tui.widgets.register_pane import RegisterPane


def piloted(test):
    @functools.wraps(test)
    def run(*arguments, **named):
        asyncio.run(test(*arguments, **named))

    return run


async def shown(pilot, *keys):
    """The text on the screen, after some keys."""
    await pilot.press(*keys)
    for _ in range(3):
        await pilot.pause()
    return "\n".join(strip.text for strip in pilot.app.screen._compositor.render_strips())


async def until(pilot, text, *keys):
    screen = await shown(pilot, *keys)
    deadline = time.monotonic() + 30
    while text not in screen:
        assert time.monotonic() < deadline, f"{text!r} never came:\n{screen}"
        screen = await shown(pilot)
    return screen


def pane(pilot, name):
    return next(each for each in pilot.app.screen.query(RegisterPane) if each.register.name == name)


def rows(widget):
    return [line.plain.rstrip() for line in widget.lines(*widget.size)]
