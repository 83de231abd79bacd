"""The view beside the registers, and how terms are written."""

from compiler.text.diagnostics import InputError, did_you_mean
from tui.debugger.commands.group import Group
from tui.debugger.history.timeline import Work
from tui.debugger.interface import Interface
from tui.debugger.views import VIEWS

command = Group("Views", 4)
_NAMES = [*VIEWS, "off"]


@command(
    "view [NAME|off]", "V", f"{', '.join(_NAMES[:-2])} or {_NAMES[-2]}; without NAME, the next one", completes=_NAMES
)
def _view(ui: Interface, name: str) -> Work:
    if name and name not in _NAMES:
        raise InputError(f"there is no view `{name}`", did_you_mean(name, _NAMES) or f"there are {', '.join(_NAMES)}")
    following = _NAMES[_NAMES.index(ui.view.name) + 1 :] if ui.view else _NAMES
    name = name or next(each for each in following if each == "off" or VIEWS[each].has_content(ui.session))
    return ui.show_view(VIEWS.get(name))


@command("nameless [on|off]", "#", "write terms with indices, or with names again", completes=["on", "off"])
def _nameless(ui: Interface, which: str) -> None:
    if which not in ("", "on", "off"):
        raise InputError(f"`nameless {which}` means nothing", "write on or off")
    is_on = which == "on" if which else not ui.session.loaded.request.nameless
    ui.session.show_nameless(is_on)
    ui.say("terms are written with " + ("indices" if is_on else "names"))
