"""Traces in every format, the graph, and program text staying inert in all of them."""

import csv
import io
import os
import re
import subprocess
import tracemalloc
from html.parser import HTMLParser

import pytest

from machines.running.budget import Budget, Limits
from support import DEMOS, EVERY_MACHINE, FACT, OMEGA, TWICE, machine_for, need, sampled
from tui.export.latex import write_latex
from tui.export.text_formats import write_csv, write_jsonl, write_markdown, write_table
from tui.export.trace import Trace

FORMATS = ["table", "jsonl", "markdown", "latex", "csv", "html"]
HOSTILE = ["[/red]", "<script>", "</script>", r"\input{x}", "a|b", "=1+1", "\x1b[31m", "%$&#_^~", "{S[0]}", "é漢"]
HOSTILE_NAME = "[red]<script>\\input{x}|=1+1\x1b[2J.lsp"


@pytest.fixture
def hostile(tmp_path):
    """A program that puts each of those symbols on top of S, and has one as a variable."""
    conses = "".join(f"(CONS (QUOTE {symbol}) " for symbol in HOSTILE)
    (tmp_path / HOSTILE_NAME).write_text(f"(LET {conses}<b>{')' * len(HOSTILE)} (<b> QUOTE END))")
    return HOSTILE_NAME


def test_jsonl_has_every_state_and_the_last(cli):
    records = cli("trace", "-e", TWICE, "--format", "jsonl").records
    assert [record["step"] for record in records] == list(range(22))
    assert records[-1] == {
        "step": 21,
        "rule": None,
        "status": "halted",
        "registers": {"S": ["a"], "E": [], "M": [], "C": [], "D": []},
    }


@pytest.mark.parametrize(
    ("flags", "steps"),
    [
        (["--from", 3, "--to", 5], [3, 4, 5]),
        (["--from", 21], [21]),
        (["--from", 99], []),
        (["--rule", "5"], [5, 8, 13, 17]),
        (["--rule", "5a,4a", "--from", 7, "--to", 16], [8]),
    ],
)
def test_a_range_and_a_choice_of_rules(cli, flags, steps):
    assert [record["step"] for record in cli("trace", "-e", TWICE, "--format", "jsonl", *flags).records] == steps


def test_a_trace_ends_as_its_run_does(cli):
    stuck = cli("trace", DEMOS / "stuck.lsp", "--format", "jsonl")
    assert (stuck.code, stuck.records[-1]["status"]) == (1, "stuck")
    for form, ending in [("latex", "\\end{document}"), ("html", "</html>")]:
        ran = cli("trace", "-e", OMEGA, "--max-steps", 10, "--format", form)
        assert (ran.code, ran.out.strip().endswith(ending)) == (3, True)


def test_markdown_and_csv_have_a_column_for_each_register(cli):
    lines = cli("trace", "-e", FACT, 1, "--format", "markdown").out.splitlines()
    assert lines[0] == "| step | S | E | C | D | rule |"
    rows = list(csv.reader(io.StringIO(cli("trace", "-e", "(λx. x + 1) 2", "-m", "modern", "--format", "csv").out)))
    assert rows[:2] == [
        ["step", "C", "E", "S", "rule"],
        ["0", "Const(2) : Clo[Const(1) : Access(1) : Add : Ret] : App", "", "", "Const"],
    ]


def test_an_output_file_is_not_overwritten_unasked(cli, tmp_path):
    (tmp_path / "p.lsp").write_text(TWICE)
    assert cli("trace", "p.lsp", "-o", "p.lsp").code == 2
    assert (tmp_path / "p.lsp").read_text() == TWICE
    assert cli("trace", "p.lsp", "-o", "t.csv").code == cli("trace", "p.lsp", "-o", "t.csv", "--force").code == 0
    assert (tmp_path / "t.csv").read_text("utf-8-sig").startswith("step,S,E,M,C,D,rule\n")


@pytest.mark.parametrize("write", sampled([write_table, write_jsonl, write_markdown, write_csv, write_latex]))
def test_text_formats_stream(write):
    def peak(steps, start=tracemalloc.start):
        trace = Trace(machine_for("cek", OMEGA), Budget(Limits(0, 0)), last=steps)
        with open(os.devnull, "w") as nowhere:
            start()
            write(trace, nowhere)
            kept = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        return kept

    peak(1500, start=lambda: None)  # fills the caches of Rich, which have a bound of their own
    assert peak(1500) < peak(300) + 200_000


@pytest.mark.parametrize(
    "words",
    [
        ["run"],
        ["run", "--json"],
        ["compile"],
        ["compile", "--numeric"],
        ["compare"],
        ["run", "1", "2"],
        ["run", "--term", 9],
    ]
    + [["trace", "--format", form] for form in FORMATS]
    + [["batch", "-x", "goto 8", "-x", "print <b>", "-x", "goto end"]],
)
def test_no_escape_byte_comes_out(cli, hostile, words):
    ran = cli(words[0], hostile, *words[1:])
    assert ran.out + ran.err
    assert "\x1b" not in ran.out + ran.err


def test_markup_is_printed_as_it_is(cli, hostile):
    assert "([/red] <script> </script>" in cli("compare", hostile).out
    assert "␛[31m" in cli("run", hostile).out


def test_markdown_keeps_its_cells_and_makes_no_html(cli, hostile):
    text = cli("trace", hostile, "--format", "markdown").out
    assert {len(re.findall(r"(?<!\\)\|", line)) for line in text.splitlines()} == {7}
    assert "<" not in text
    assert r"\[/red\]" in text


def test_csv_has_no_formula(cli, hostile):
    cells = [cell for row in csv.reader(io.StringIO(cli("trace", hostile, "--format", "csv").out)) for cell in row]
    assert not [cell for cell in cells if cell.startswith(("=", "+", "@"))]
    assert [cell for cell in cells if cell.startswith("'=1+1")]


def test_latex_has_only_our_commands(cli, hostile):
    commands = {
        frozenset(re.findall(r"\\[a-zA-Z]+", cli("trace", *source, "--format", "latex").out))
        for source in ([hostile], ["-e", FACT, 3])
    }
    assert frozenset.symmetric_difference(*commands) <= {r"\symbol", r"\allowbreak", r"\Omega"}


def test_pdflatex_sets_it_across_pages(cli, hostile):
    for name, source in [("hostile", [hostile]), ("long", ["-e", FACT, 5, "-m", "semcd"])]:
        cli("trace", *source, "-o", f"{name}.tex")
        log = subprocess.check_output([need("pdflatex"), "-interaction=nonstopmode", f"{name}.tex"], errors="replace")
        assert int(re.search(r"\((\d+) pages", log)[1]) > 1


def test_html_has_only_our_tags(cli, hostile):
    def tags(*source):
        found, parser = [], HTMLParser()
        parser.handle_starttag = lambda tag, attributes: found.append(tag)
        parser.feed(cli("trace", *source, "--format", "html").out)
        return found

    # The table of signs has a row for each that the program can show.
    assert [tag for tag in tags(hostile) if tag not in ("tr", "th", "td")] == [
        tag for tag in tags("-e", FACT, 1) if tag not in ("tr", "th", "td")
    ]


def test_slides_show_each_step_with_what_it_changed(cli, hostile, tmp_path):
    slides = cli("trace", "-e", "(SUB 9 2)", "--format", "beamer").out.split(r"\begin{frame}")[2:]
    assert [re.match(r"\{Step (\d): (\w+)", slide).groups() for slide in slides] == [
        (str(step), name) for step, name in enumerate(["LDC", "LDC", "SUB", "STOP", "halted"])
    ]
    assert re.findall(r"\\bullet\$\\,\}(\w+)", slides[2]) == ["7"]
    assert cli("trace", hostile, "--format", "beamer", "--full", "--to", 14, "-o", "slides.tex").code == 0
    if subprocess.run([need("kpsewhich"), "pgf.sty"], capture_output=True).returncode:
        need("pgf.sty")
    subprocess.run([need("pdflatex"), "-halt-on-error", "slides.tex"], check=True, capture_output=True, timeout=100)


def test_the_page_keeps_its_step_in_the_address_and_its_buttons_beside_the_registers(cli, page, tmp_path):
    cli("trace", DEMOS / "counter.scm", "--term", "all", "-o", "page.html")
    page.set_viewport_size({"width": 360, "height": 640})
    page.goto((tmp_path / "page.html").as_uri() + "#step=29")
    page.click("#step")
    page.wait_for_url("**#step=30")
    page.reload()
    assert page.inner_text("#status").startswith("step 30 ") and "F2 let (E5) in F1" in page.inner_text("#diagram")
    boxes = [page.locator(name).bounding_box() for name in ("#step", "#panes")]
    assert all(0 <= box["y"] < box["y"] + box["height"] <= 640 for box in boxes)


def test_a_browser_steps_the_page(cli, hostile, page, tmp_path):
    cli("trace", "-e", TWICE, "-o", "twice.html")
    page.goto((tmp_path / "twice.html").as_uri())
    for key in ["ArrowRight"] * 9 + ["ArrowLeft"]:
        page.keyboard.press(key)
    assert page.inner_text("#status") == "step 8 · next 5a"
    assert page.inner_text("#says").startswith("Apply λx. @′(f, @′(f, x)) to a: bind x = a")
    assert page.inner_text("mark") == TWICE
    assert page.locator("#panes pre").first.inner_text().splitlines()[1].strip() == "a"
    page.keyboard.press("End")
    assert page.inner_text("#status") == "step 21 · halted · a"

    cli("trace", hostile, "-o", "hostile.html")
    page.goto((tmp_path / "hostile.html").as_uri())
    page.keyboard.press("End")
    assert "<script> </script>" in page.inner_text("#status")
    assert page.locator("script").count() == 2


def test_the_page_has_the_trace_and_the_environments_and_its_labels_open(cli, page, tmp_path):
    cli("trace", "-e", TWICE, "-o", "twice.html")
    page.goto((tmp_path / "twice.html").as_uri())
    for _ in range(14):
        page.keyboard.press("ArrowRight")
    table = [row.split() for row in page.locator("#environments tbody tr").all_inner_texts()]
    assert [(row[0], row[-1]) for row in table] == [("E3", "E"), ("E2", "D"), ("E1", "E2")]
    page.locator("#panes .label", has_text="E2").click()
    assert page.inner_text(".opened") == " = {x = a} : E1"
    assert page.locator("#environments .chosen").count() == 2
    assert page.locator("#trace tbody tr").count() == 10
    page.locator("#trace tbody td").first.click()
    assert page.inner_text("#status") == "step 5 · next 5b"
    cli("trace", "-e", FACT, 3, "-o", "fact.html")
    page.goto((tmp_path / "fact.html").as_uri())
    for presses, binding in [(2, "FACT = Ω"), (4, "FACT = closure(FACT, E1)")]:
        for _ in range(presses):
            page.keyboard.press("ArrowRight")
        assert binding in page.inner_text("#environments")
        assert "…" not in page.inner_text("#panes")


@pytest.mark.parametrize("machine", EVERY_MACHINE)
@pytest.mark.parametrize("demo", ["even-odd.lsp", "closures.lam", "sort.scm"])
def test_a_full_trace_cuts_nothing_and_defines_each_label_before_it_is_needed(cli, machine, demo):
    defined = set()
    for record in cli("trace", DEMOS / demo, "-m", machine, "--full", "--format", "jsonl", "--to", 150).records:
        defined |= {line.split()[0] for line in record["where"]}
        text = " ".join([*record["where"], *(line for lines in record["registers"].values() for line in lines)])
        assert "…" not in text
        assert set(re.findall(r"\b[EP]\d+\b", text)) <= defined
    for form in ("table", "markdown", "csv", "latex"):
        out = cli("trace", DEMOS / demo, "-m", machine, "--full", "--format", form, "--from", 9, "--to", 30).out
        assert not re.search(r"…|\\ldots", out)
        assert all(f"{label} = " in out for label in re.findall(r"\b[EP]\d+\b", out))


def test_a_label_is_defined_again_when_its_frame_is_filled(cli):
    records = cli("trace", "-e", FACT, 1, "--full", "--format", "jsonl").records
    assert [(record["step"], line) for record in records for line in record["where"] if line.startswith("E1")] == [
        (3, "E1 = {FACT = Ω} : E0"),
        (6, "E1 = {FACT = closure(FACT, E1)} : E0"),
    ]


@pytest.mark.parametrize(
    ("machine", "text"), [("semcd", "ΛΛ#1"), ("cam", "ΛΛ#1"), ("beta", "ΛΛ#1"), ("modern", "λ.λ.#2")]
)
def test_nameless_terms_are_written_as_the_authors_do(cli, machine, text):
    words = "-e", "λx. λy. x", "-m", machine, "--nameless"
    assert cli("run", *words).out == text + "\n"
    assert text in cli("trace", *words).out


def graph(cli, tmp_path, *words):
    assert cli("batch", *words, "-x", "graph g.dot --force").code == 0
    return (tmp_path / "g.dot").read_text()


def test_the_graph_shows_sharing_and_cycles(cli, tmp_path):
    dot = graph(cli, tmp_path, DEMOS / "even-odd.lsp", "-b", "RAP", "-x", "continue", "-x", "step")
    edges = re.findall(r'"(\w+)":r\d+\S* -> "(\w+)"', dot)
    frame = "E1"
    closures = [to for start, to in edges if start == frame]
    assert len(set(closures)) == 2
    assert all((closure, frame) in edges for closure in closures)


@pytest.mark.parametrize(
    ("machine", "source"),
    [
        ("sestoft", "let z = 1 in let y = z + 2 in let f = λx. x + y in f y"),
        ("cesk", "let y = ref 3 in let f x = x + !y in f 1"),
    ],
)
def test_the_graph_follows_a_location_into_the_store(machine, source, cli, tmp_path):
    dot = graph(cli, tmp_path, "-m", machine, "-e", source, "-x", "goto call 1")
    locations = re.findall(r'("L\d+") \[label=', dot)
    assert locations and all(f"-> {name}:" in dot for name in locations)
    assert machine == "cesk" or any(f"{name}:r0 ->" in dot for name in locations)  # a thunk holds its environment


def test_the_graph_of_a_huge_state_is_bounded(cli, tmp_path):
    chain = "(LETREC (UP (LAMBDA () 0)) (UP LAMBDA (G) (UP (LAMBDA () G))))"
    dot = graph(cli, tmp_path, "-e", chain, "-x", "goto 40000")
    assert "more objects" in dot and dot.count("<table") <= 300


def test_the_graph_is_inert(cli, hostile, tmp_path):
    dot = graph(cli, tmp_path, hostile, "-x", "goto 22")
    assert set(re.findall(r"</?(\w+)", dot.replace("label=<", ""))) == {"table", "tr", "td", "b"}
    assert "\x1b" not in dot
    assert "=1+1" in subprocess.check_output([need("dot"), "-Tsvg", "g.dot"], text=True)
