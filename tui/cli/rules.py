"""`rules`."""

from compiler.text.diagnostics import InputError
from machines.abilities import definitions_of
from machines.catalogue.registry import Catalogue
from tui.cli.output import say, say_json, say_table
from tui.debugger.report import rule_summary
from tui.export.formats import SlideFormat
from tui.export.rules import latex_document, markdown_rules


def list_rules(name: str | None, as_json: bool, as_file: bool, form: SlideFormat | None) -> None:
    catalogue = Catalogue()
    if as_json + as_file + bool(form) > 1:
        raise InputError("--json, --table and --format do not go together", "choose one")
    if as_file:
        return say(catalogue.as_text(name or "").rstrip("\n"))
    machines = [catalogue.named_on_command_line(name)] if name else list(catalogue)
    if form:
        return say(
            latex_document(machines) if form is SlideFormat.LATEX else "\n\n".join(map(markdown_rules, machines))
        )
    for position, machine in enumerate(machines):
        if as_json:
            for rule in machine.rules:
                fields = {key: getattr(rule, key) for key in ("name", "schema", "summary", "extension")}
                say_json({"machine": machine.name, **fields})
        else:
            say(("\n" if position else "") + f"{machine.name}: {machine.about()}\n")
            if name and (definitions := definitions_of(machine)):
                say("\n".join([*definitions, ""]))
            say_table(["rule", "does", "schema"], [[r.name, rule_summary(r), r.schema] for r in machine.rules])
    return None
