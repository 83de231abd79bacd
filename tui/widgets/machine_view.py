"""All the panes of one machine, laid out from the registers that it declares."""

from textual.app import ComposeResult
from textual.containers import Container
from textual.widget import Widget

from machines.registers import Code
from tui.debugger.session import Session
from tui.debugger.timeline import Timeline
from tui.widgets.register_pane import RegisterPane
from tui.widgets.rule_pane import RulePane
from tui.widgets.source_pane import SourcePane
from tui.widgets.timeline_strip import TimelineStrip


class MachineView(Widget):
    def __init__(self, session: Session, timeline: Timeline) -> None:
        super().__init__()
        self._session = session
        self._timeline = timeline

    def compose(self) -> ComposeResult:
        session, timeline = self._session, self._timeline
        panes = [RegisterPane(session, timeline, register) for register in timeline.machine.registers]
        control = [pane for pane in panes if pane.register.control or pane.register.narrow]
        self.set_class(any(isinstance(pane.register, Code) for pane in control), "listing")
        with Container(classes="state"):
            with Container(classes="program"):
                yield SourcePane(session, timeline)
                if control:
                    yield Container(*control, classes="control")
            yield Container(*(pane for pane in panes if pane not in control), classes="data")
        yield RulePane(session, timeline)
        yield TimelineStrip(session, timeline)
