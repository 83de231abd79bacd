"""What happens next, and why: the rule in the books' notation, and a sentence about these very values."""

from rich.text import Text

from machines.running.stepping import Status
from machines.showing.explain import explain
from machines.showing.uses import schema_at
from tui.debugger.history.timeline import Timeline
from tui.debugger.report import rule_summary
from tui.inert import inert
from tui.widgets.pane import Pane
from tui.widgets.shown import Shown

_TAKE = "`take N` shows the steps of printing it."


class RulePane(Pane):
    def __init__(self, ui: Shown, timeline: Timeline) -> None:
        super().__init__(ui, timeline, "")
        self._top = 0

    def redraw(self) -> None:
        now, machine = self.session.present(self.timeline), self.timeline.machine
        title = "Stuck" if now.fault else "Halted"
        if now.rule:
            mark = "● " if now.rule in self.session.breakpoints.on_rules(machine) else ""
            title = " · ".join(filter(None, [f"{mark}Next: {now.rule.name}", rule_summary(now.rule)]))
        self._top *= title == self._title
        self.set_title(title)
        super().redraw()

    def lines(self, width: int, height: int) -> list[Text]:
        now, machine = self.session.present(self.timeline), self.timeline.machine
        rule = now.rule_at_hand
        sentence = self.value_text(explain(machine, now))
        if now.fault:
            sentence.stylize(self.ink("alarm"))
            advice = "Step back with ←, to see how it came to this." if self.timeline.now.fault else _TAKE
            sentence.append(" " + advice, self.ink("faint"))
        paragraphs = [self._schema(schema_at(machine, now)), sentence] if rule else [sentence]
        if now.status is Status.HALTED:
            result, meaning = self.session.result(self.timeline)
            paragraphs = [Text.assemble("The result is ", (inert(result), "bold"))]
            paragraphs += [Text(f"That is {meaning}.")] if meaning else []
            paragraphs += [Text(sentence.plain, self.ink("faint"))]
        wrapped = [list(paragraph.wrap(self.app.console, width)) for paragraph in paragraphs]
        if rule and len(wrapped[0]) + len(wrapped[1]) > height and not self.has_focus:
            wrapped[0] = [paragraphs[0]]  # the sentence matters more than the end of the schema
        lines = [line for paragraph in wrapped for line in paragraph]
        self._top = max(0, min(self._top, len(lines) - height))
        if len(lines) > self._top + height:
            self.mark_more_below(lines[self._top + height - 1], width)
        return lines[self._top :]

    def _schema(self, schema: str) -> Text:
        rule, _, condition = inert(schema).partition("  ")
        text = Text().append(rule, self.ink("label")).append(f"  {condition}", self.ink("comment"))
        text.highlight_words(["→"], self.ink("marker"))
        return text

    def action_cursor(self, rows: int) -> None:
        self._top += rows
        super().redraw()

    scroll_rows = action_cursor
