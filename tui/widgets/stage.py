"""All the panes, laid out by need. They are fitted to the steps ahead, so that they hold still while one steps."""

from collections.abc import Hashable, Iterator

from textual.app import ComposeResult
from textual.geometry import NULL_OFFSET, NULL_SPACING, Region, Size
from textual.layout import ArrangeResult, Layout, WidgetPlacement
from textual.widget import Widget

from machines.registers import Output
from machines.running.stepping import Moment
from tui.debugger.history.timeline import Timeline
from tui.debugger.inspecting.hunt import Hunt
from tui.debugger.stopping.strides import Stride
from tui.exercises.quiz import Quiz
from tui.widgets.arrangement import Arranger, Column, Need, Row, beside_the_source, candidates, register_blocks
from tui.widgets.pane import INKS, Pane
from tui.widgets.register_pane import RegisterPane
from tui.widgets.rule_pane import RulePane
from tui.widgets.shown import Shown
from tui.widgets.source_pane import SourcePane
from tui.widgets.timeline_strip import TimelineStrip
from tui.widgets.views import subject_of, view_pane
from tui.widgets.views.code import CodePane
from tui.widgets.views.pictures import PicturePane
from tui.widgets.views.quiz import ROWS as QUIZ_ROWS
from tui.widgets.views.source_level import OutputPane, VariablesPane

_ROOMY = 116  # columns
_AHEAD = 24  # steps
TALL, _FLAT = 32, 20  # rows of a window that has frames around its panes, and of one that has no strip


class _ByNeed(Layout):
    name = "by-need"

    def arrange(self, parent: Widget, children: list[Widget], size: Size, greedy: bool = True) -> ArrangeResult:
        assert isinstance(parent, Stage)
        places = parent.places(size)
        return [WidgetPlacement(places[each], NULL_OFFSET, NULL_SPACING, each) for each in children if each in places]


class _Machine:
    """The panes of one machine."""

    def __init__(self, ui: Shown, timeline: Timeline) -> None:
        self.timeline = timeline
        self.registers = [RegisterPane(ui, timeline, register) for register in timeline.machine.registers]
        self.rule, self.strip = RulePane(ui, timeline), TimelineStrip(ui, timeline)
        self.blocks = register_blocks(self.registers, [pane.register.narrow for pane in self.registers])

    def overall(self) -> list[Moment]:
        checkpoints = self.timeline.checkpoints
        return [*checkpoints[:: len(checkpoints) // 6 + 1], self.timeline.now]


class Stage(Widget):
    COMPONENT_CLASSES = INKS

    def __init__(self, ui: Shown) -> None:
        super().__init__()
        self._ui = ui
        self.timelines = list(ui.session.timelines)
        self._machines = [_Machine(ui, timeline) for timeline in self.timelines]
        self.source = SourcePane(ui, ui.session.timeline)
        self.view, self._viewed = view_pane(ui), (subject_of(ui), ui.session.timeline)
        self._variables, self._output, self._stride = VariablesPane(ui), OutputPane(ui), ui.session.stride
        self._by_need = _ByNeed()
        self._needs: dict[Hashable, Need] = {}
        self._arrangement: tuple[object, Hashable] = None, None  # with what it was chosen for
        self._places: dict[Hashable, Region] = {}
        self._fitted_at = self._shown_at = self._steps()

    @property
    def layout(self) -> Layout:
        return self._by_need

    def compose(self) -> ComposeResult:
        yield from (self.source, self._variables, self._output)
        for machine in self._machines:
            yield from (*machine.registers, machine.rule, machine.strip)
        yield from [self.view] if self.view else []

    @property
    def panes(self) -> list[Pane]:
        """The panes in sight, in the order that Tab takes."""
        registers = [pane for machine in self._machines for pane in machine.registers]
        panes = [
            self.source,
            self._variables,
            self._output,
            *registers,
            self.view,
            *(machine.rule for machine in self._machines),
        ]
        return [pane for pane in panes if pane and pane in self._places] or [self.source]

    def register_pane(self, timeline: Timeline, name: str) -> RegisterPane:
        panes = self._machines[self.timelines.index(timeline)].registers
        return next((pane for pane in panes if pane.register.name.lower() == name.lower()), panes[0])

    def follow(self, may_refit: bool) -> None:
        """Changes the view after a command if that has changed, and fits the panes again if that is due."""
        if (viewed := (subject_of(self._ui), self._ui.session.timeline)) != self._viewed:
            if self.view:
                self.view.remove()
            self.view, self._viewed, self._needs = view_pane(self._ui), viewed, {}
            self.mount_all([self.view] if self.view else [])
        if self._stride is not self._ui.session.stride:
            self._stride, self._needs = self._ui.session.stride, {}
        steps, registers = self._steps(), [pane for machine in self._machines for pane in machine.registers]
        has_jumped = any(abs(now - before) > 1 for now, before in zip(steps, self._shown_at, strict=True))
        has_left = any(abs(now - before) > _AHEAD for now, before in zip(steps, self._fitted_at, strict=True))
        is_unfair = has_left and any(pane.is_cut for pane in registers)
        if may_refit:
            self._shown_at = steps
            if has_jumped or is_unfair or (self.view and self._needs.get(self.view) != self.view.need()):
                self._needs = {}
        if not self._needs:
            self._clear_arrangement_cache()  # Textual clears only the ancestors' by itself
            self.refresh(layout=True)

    def _steps(self) -> list[int]:
        return [timeline.now.step for timeline in self.timelines]

    def _measured(self, overall: bool) -> dict[Hashable, Need]:
        needs: dict[Hashable, Need] = {self.source: self.source.need()}
        for machine in self._machines:
            moments = machine.overall() if overall else machine.timeline.ahead(_AHEAD, 2)
            needs |= {pane: pane.need_over(moments) for pane in machine.registers}
        return needs | ({self.view: self.view.need()} if self.view else {})

    def places(self, size: Size) -> dict[Hashable, Region]:
        window = self.app.size.height
        frame, gap = ((2, 2), 0) if window >= TALL else ((0, 1), 1)
        if not self._needs:
            self._needs, self._fitted_at = self._measured(overall=False), self._steps()
        if self._ui.going_on(Hunt) and self.view:  # it is about calls, and no state matters to it
            kind = Row if size.width >= _ROOMY else Column
            self._places = dict(Arranger(self._needs, frame, gap).places(kind((self.source, self.view)), size.region))
            return self._places
        if self._stride is not Stride.RULE and len(self._machines) == 1 and not self._ui.going_on(Quiz):
            self._places = self._in_the_sources_terms(size, frame, gap)
            return self._places
        width = (size.width - gap * (len(self._machines) - 1)) // len(self._machines)
        rule_rows = frame[1] + (2 if window < _FLAT else 3 if width >= _ROOMY or (window < TALL and width < 60) else 4)
        room = Region(0, 0, size.width, max(0, size.height - rule_rows - (window >= _FLAT)))
        quiz = self.view if self._ui.going_on(Quiz) else None  # it stands in for the rule pane, the strip and any view
        room = Region(0, 0, size.width, max(0, size.height - QUIZ_ROWS - frame[1])) if quiz else room
        is_wanted = bool(self.view and not quiz and not self._needs[self.view].is_optional)
        if isinstance(self.view, PicturePane) and len(self._machines) == 1:  # it is tall, so it gets a whole side
            left, right = room.split_vertical(size.width - self._diagram_width(size))
            arranger, machine = Arranger(self._needs, frame, gap), self._machines[0]
            left = Region(0, 0, max(0, left.width - gap), left.height)
            self._places = dict(
                arranger.places(arranger.best(candidates(self.source, machine.blocks, None), left), left)
            )
            self._places |= {self.view: right, machine.rule: Region(0, room.height, width, rule_rows)}
            return self._places | {machine.strip: Region(0, room.height + rule_rows, width, 1)}
        if self._arrangement[0] != (chosen_for := (self.app.size, self.view, is_wanted)):
            arranger = Arranger(self._measured(overall=True), frame, gap)
            self._arrangement = chosen_for, arranger.best(list(self._candidates(is_wanted)), room)
        self._places = dict(Arranger(self._needs, frame, gap).places(self._arrangement[1], room))
        self._places |= {quiz: Region(0, room.height, size.width, size.height - room.height)} if quiz else {}
        for position, machine in enumerate([] if quiz else self._machines):
            x = position * (size.width - width)
            self._places[machine.rule] = Region(x, room.height, width, rule_rows)
            self._places[machine.strip] = Region(x, room.height + rule_rows, width, 1)
            if len(self._machines) > 1:
                self._divide(machine, Region(x, 0, width, room.height), frame, gap)
        return self._places

    def _diagram_width(self, size: Size) -> int:
        return min(72, size.width * 3 // 5)

    def _in_the_sources_terms(self, size: Size, frame: tuple[int, int], gap: int) -> dict[Hashable, Region]:
        """Shows the source with the variables and the output beside it. The registers take what is left under those."""
        machine, height = self._machines[0], max(0, size.height - 1)
        view = self.view if self._ui.is_view_wanted and not isinstance(self.view, VariablesPane) else None
        beside = max(
            size.width * 2 // 5, min(size.width * 3 // 5, size.width - self._needs[self.source].width - frame[0] - gap)
        )
        beside = self._diagram_width(size) if view else beside
        left = max(0, size.width - beside - gap)
        upper = (
            height
            if view
            else max(height * 2 // 3, min(height, self._needs[self.source].rows(left - frame[0]) + frame[1]))
        )
        upper = height if height - upper < frame[1] + 2 else upper
        prints = any(isinstance(pane.register, Output) for pane in machine.registers)
        output = max(frame[1] + 2, upper // 4) * prints
        places: dict[Hashable, Region] = {
            self.source: Region(0, 0, left, upper),
            machine.strip: Region(0, height, size.width, 1),
        }
        x, top, width = left + gap, 0, beside
        if view:  # it takes that side, and those two go under the source
            x, top, width = 0, upper // 2, left
            places |= {self.source: Region(0, 0, left, top), view: Region(left + gap, 0, beside, upper)}
        places[self._variables] = Region(x, top, width, max(0, upper - top - output))
        places |= {self._output: Region(x, upper - output, width, output)} if prints else {}
        registers = Row(pane for pane in machine.registers if not isinstance(pane.register, Output))
        under = Region(0, upper, size.width, height - upper)
        return places | (dict(Arranger(self._needs, frame, gap).places(registers, under)) if under.height else {})

    def _candidates(self, is_wanted: bool) -> Iterator[Hashable]:
        if len(self._machines) > 1:
            sides = Row(machine.blocks[1] for machine in self._machines)
            yield Column((Row((self.source, self.view)) if is_wanted else self.source, sides))
            return
        if isinstance(self.view, CodePane):
            yield from beside_the_source(self.source, self._machines[0].blocks, self.view)
        elif self.view and not self._ui.going_on(Quiz):
            yield from candidates(self.source, self._machines[0].blocks, self.view)
        yield from () if is_wanted else candidates(self.source, self._machines[0].blocks, None)

    def _divide(self, machine: _Machine, half: Region, frame: tuple[int, int], gap: int) -> None:
        """Side by side, each machine has its own half under the source, and its own arrangement in that."""
        top = self._places[self.source].bottom
        room, arranger = Region(half.x, top, half.width, max(0, half.height - top)), Arranger(self._needs, frame, gap)
        self._places.update(arranger.places(arranger.best(machine.blocks[1:] + machine.blocks[:1], room), room))
