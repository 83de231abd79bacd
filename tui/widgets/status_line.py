"""Where am I: the file, the machine, the step and the next rule."""

from rich.text import Text

from tui.debugger.history.timeline import Timeline
from tui.inert import inert
from tui.widgets.pane import INKS, Painted

_ESSENTIAL = 60  # columns for the machine, the step, the next rule and a breakpoint
_LEAST = 36  # for the first three of those


class StatusLine(Painted):
    COMPONENT_CLASSES = INKS

    def lines(self, width: int, height: int) -> list[Text]:
        session = self.session
        if len(session.timelines) == 1:
            status = self._status(session.timeline, width - 2)
            name = Text(inert(session.machine.program.source.title), "bold")
            place = inert(session.place_in_file())
            name.append(f" · {place}" if place else "", "not bold")
            if session.is_of_older_text:
                name = Text.assemble(("run of an older text", self.ink("alarm")), " · ", name)
            # A long result or reason gives way to the name, since the rule pane has it too.
            room = max(width - status.cell_len - 3, min(name.cell_len + 1, width - _ESSENTIAL))
            room = max(room, min(name.cell_len + 1, width - _LEAST) if place or session.is_of_older_text else 0)
            name.truncate(max(1, room), overflow="ellipsis", pad=True)
            return [Text(" ") + (name + " " + status if room > 3 else status)]
        line = Text().append(" older text", self.ink("alarm")) if session.is_of_older_text else Text()
        width -= line.cell_len
        for timeline in session.timelines:
            moves = session.together or timeline is session.timeline
            half = Text().append("▶" if moves else " ", self.ink("marker")) + self._status(timeline, width // 2 - 1)
            half.truncate(max(1, width // 2 - 1), overflow="ellipsis", pad=True)
            line += half + " "
        return [line]

    def _status(self, timeline: Timeline, width: int) -> Text:
        status = self.ui.status(timeline)
        machine, step, state, detail = status.machine, f"step {status.moment.step}", status.state, status.details
        ink = self.ink("marker" if status.moment.rule else "alarm" if status.moment.fault else "changed")
        parts = [Text(machine), Text(step, "bold"), Text(state, ink), *(Text(inert(text)) for text in detail)]
        if len(machine + step + state) + 6 > width:
            del parts[0]
        return Text(" · ").join(parts)
