"""A list to choose from."""

from textual.widgets import OptionList


class Choices(OptionList):
    """Textual's own paging fails on a list that is not laid out yet, or has no room. This goes by rows."""

    def action_page_up(self) -> None:
        self._go(-1)

    def action_page_down(self) -> None:
        self._go(1)

    def _go(self, direction: int) -> None:
        enabled = [position for position, option in enumerate(self.options) if not option.disabled]
        wanted = (self.highlighted or 0) + direction * max(1, self.size.height // 2)
        self.highlighted = min(enabled, key=lambda position: abs(position - wanted), default=None)
