"""The rule table and the list of breakpoints, which both change breakpoints in place; and the backtrace."""

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import OptionList, Static

from tui.debugger.commands.looking import backtrace_lines
from tui.debugger.interface import Interface
from tui.debugger.report import rule_summary
from tui.debugger.stopping.breakpoints import Breakpoint, Spec
from tui.inert import inert
from tui.screens.dialog import Dialog, hanging_row
from tui.widgets.choices import Choices


class RuleTable(Dialog):
    BINDINGS = [Binding("r", "close")]

    def __init__(self, ui: Interface) -> None:
        session = ui.session
        super().__init__(f"The rules of {session.machine.name}, and how often each has fired", "Enter: breakpoint")
        self._session = session
        self._hides_rule = ui.hides_rule
        self._rules = session.machine.rules
        self._list = Choices(*map(self._row, range(len(self._rules))))
        at_hand = None if ui.hides_rule else session.timeline.now.rule_at_hand
        self._opens_on = self._rules.index(at_hand) if at_hand else 0

    def content(self) -> ComposeResult:
        yield self._list

    def on_mount(self) -> None:
        self._list.highlighted = self._opens_on
        self.call_after_refresh(self._list.scroll_to_highlight)

    def _row(self, position: int) -> Table:
        rule, now = self._rules[position], self._session.timeline.now
        marks = "●" if rule in self._session.breakpoints.on_rules(self._session.machine) else " "
        marks += "▶" if rule is now.rule and not self._hides_rule else " "
        name = rule.name.ljust(max(len(each.name) for each in self._rules))
        count = f"{now.counts[position]:,}".rjust(len(f"{max(now.counts):,}"))
        head = Text.assemble((f"{marks} {inert(name)}", "bold"), f"  {count}× ")
        return hanging_row(head, Text(inert(rule_summary(rule))).append(f"\n{inert(rule.schema)}", "dim"))

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        breakpoints, name = self._session.breakpoints, self._rules[event.option_index].name
        existing = [each for each in breakpoints if (each.spec.rule or "").lower() == name.lower()]
        for breakpoint in existing:
            breakpoints.remove(breakpoint)
        if not any(each.enabled for each in existing):
            breakpoints.add(Spec(rule=name), self._session.machine)
        self._list.replace_option_prompt_at_index(event.option_index, self._row(event.option_index))


class BreakpointList(Dialog):
    BINDINGS = [Binding("d,delete,backspace", "delete"), Binding("l", "close")]

    def __init__(self, ui: Interface) -> None:
        session = ui.session
        super().__init__("Breakpoints", "Enter: on or off · d deletes")
        self._session = session
        self._list = Choices()
        self._none = Static("There are none. Close this and press b, or B for the source line.")

    def content(self) -> ComposeResult:
        yield self._list
        yield self._none

    def on_mount(self) -> None:
        self._fill(0)

    def _fill(self, position: int) -> None:
        breakpoints = self._session.breakpoints
        rows = [Text(inert(breakpoints.describe(each, self._session.machine))) for each in breakpoints]
        self._list.set_options(rows)
        self._list.highlighted = min(position, len(rows) - 1) if rows else None
        self._list.display, self._none.display = bool(rows), not rows

    def _selected(self) -> Breakpoint | None:
        position = self._list.highlighted
        return None if position is None else list(self._session.breakpoints)[position]

    def on_option_list_option_selected(self) -> None:
        if breakpoint := self._selected():
            breakpoint.enabled = not breakpoint.enabled
            self._fill(self._list.highlighted or 0)

    def action_delete(self) -> None:
        if breakpoint := self._selected():
            self._session.breakpoints.remove(breakpoint)
            self._fill(self._list.highlighted or 0)


class FrameList(Dialog):
    """The backtrace. It closes with the command that selects a call."""

    BINDINGS = [Binding("t", "close")]

    def __init__(self, ui: Interface) -> None:
        session = ui.session
        super().__init__("The calls in progress", "Enter selects one")
        self._lines = backtrace_lines(session)
        self._list = Choices(*(Text(inert(line)) for line in self._lines))
        self._list.highlighted = session.stop.level if session.stop.level < len(self._lines) else None

    def content(self) -> ComposeResult:
        yield self._list if self._lines else Static("No call is in progress.")

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.action_close(f"frame {event.option_index}")
