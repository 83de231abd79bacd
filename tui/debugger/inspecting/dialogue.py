"""Questions to the user, which go on over several commands."""

from collections.abc import Mapping
from typing import ClassVar


class Dialogue:
    leaving: ClassVar[str]  # the command that ends it
    hides_rule: ClassVar[bool] = False  # the next rule is what it asks for

    def commands_by_key(self) -> Mapping[str, str]:
        """Gives the command that each key stands for at present, in place of its usual one."""
        raise NotImplementedError
