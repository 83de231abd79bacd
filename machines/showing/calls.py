"""The calls in progress, read from the environments that a state holds."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from machines.showing.display import Display
from machines.values import Env


def backtrace(display: Display) -> Iterator[str]:
    """A line for each call, innermost first, such as `FIB(N = 3)`."""
    machine, state = display.machine, display.moment.state
    listed = set()  # several frames may wait in one call
    for env in chain([machine.environment(state)], machine.callers(state)):
        while env is not None and (env.function is None or env.function.role != "function"):
            env = env.outer
        if env is not None and env.function is not None and env.label not in listed:
            listed.add(env.label)
            name = env.function.name or "λ"
            source, span = machine.program.sources.locate(env.function.span)
            place = f"{source.line_of(span.start)}" + f" of {source.title}" * (source is not machine.program.source)
            yield f"{name}({call_text(display, _parameters(env))})  line {place}"


def _parameters(env: Env) -> list[Env]:
    """A curried call binds one parameter in each link."""
    links = [env]
    while (outer := links[0].outer) and outer.function and outer.function.role == "partial":
        links.insert(0, outer)
    return links


def call_text(display: Display, links: Sequence[Env]) -> str:
    bindings = [binding for link in links for binding in islice(display.machine.bindings(link), 8)]
    return ", ".join(f"{name} = " * bool(name) + display.brief(value) for name, value in bindings)
