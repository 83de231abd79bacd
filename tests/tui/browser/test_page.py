"""The debugger's web page, in Chromium. Each start of it takes some seconds, so a test does several things."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.web import served, shown, wait_for
from machines.catalogue.tables import table_path
from support import TWICE, need, only_in_full, sampled
from tui.browser.site import build_site
from tui.debugger.files.link import Link
from tui.demo_list import demos


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    need("npm")
    root = tmp_path_factory.mktemp("served")
    (lecture := root / "lecture").mkdir()
    (lecture / "sum.scm").write_text('; The sum of two.\n(load "lib.scm")\n(add 1 2)')
    (lecture / "lib.scm").write_text("(define (add a b) (+ a b))")
    shutil.copyfile(table_path("simp"), lecture / "ours.rules")
    build_site(root / "public", [str(lecture)], pytest.fail)
    with served(root) as address:
        yield address + "public/"


@pytest.fixture
def tab(browser, site):
    """It may raise no error, and ask for nothing but the site's own files."""
    problems = []
    with browser.new_context(viewport={"width": 1500, "height": 800}) as context:
        context.on("request", lambda each: each.url.startswith((site, "blob:")) or problems.append(each.url))
        context.on("request", lambda each: each.method == "GET" or problems.append(each.method))
        page = context.new_page()
        page.on("pageerror", lambda error: problems.append(error))
        yield page
    assert problems == []


def go(tab, link):
    tab.evaluate("fragment => { location.hash = fragment; }", link if isinstance(link, str) else link.address(""))


def downloaded(tab, act):
    with tab.expect_download() as download:
        act()
    return download.value.path().read_text("utf-8")


def test_a_link_is_stepped_edited_reloaded_and_exported(cli, site, tab):
    Path("task.lam").write_text("(λx. x) (λy. y)", "utf-8")
    shutil.copyfile(table_path("cek"), "mine.rules")
    words = "task.lam", "-m", "mine.rules"
    tab.goto(cli("link", *words, "-x", "goto 3", "--site", site).out.strip())
    assert "task.lam" in wait_for(tab, "mine · step 3")
    for key, step in ("ArrowRight", 4), ("ArrowLeft", 3), ("ArrowLeft", 2):
        tab.keyboard.press(key)
        wait_for(tab, f"mine · step {step}")
    tab.wait_for_selector(".xterm-accessibility :text('step 2')", state="attached")
    tab.click("#link")
    address = wait_for(tab, site + "#v1.").split()[-1]

    tab.keyboard.press("e")
    assert tab.get_by_label("mine.rules").input_value() == Path("mine.rules").read_text("utf-8")
    tab.get_by_label("task.lam").fill(text := "(λa. λb. a) (λc. c)")
    tab.click("#run")
    wait_for(tab, text)
    tab.get_by_label("task.lam").fill(text := "(λa. λb. b) (λd. d)")  # which is never run before the reload
    tab.reload()
    assert "as you left it" in wait_for(tab, text)
    Path("task.lam").write_text(text, "utf-8")
    assert downloaded(tab, lambda: tab.select_option("#export", label="JSON lines")) == (
        cli("trace", *words, "--format", "jsonl").out
    )
    assert "halted" in downloaded(tab, lambda: tab.select_option("#export", label="page"))
    tab.keyboard.type(":save here")
    assert "machine mine.rules" in downloaded(tab, lambda: tab.keyboard.press("Enter"))

    tab.goto(address)
    assert "(λx. x) (λy. y)" in wait_for(tab, "mine · step 2")


def test_every_demo_ends_as_it_does_natively(cli, site, tab):
    tab.goto(site)
    for demo in sampled(demos(), 8):
        words = demo.path, "--max-steps", 20_000, "-x", "take 5", "-x", "continue"
        status = cli("batch", *words, "--json").records[-1]["output"].splitlines()[-1]
        go(tab, cli("link", *words, "--script", empty_script()).out.strip())
        wait_for(tab, f" {demo.path.name} ")
        wait_for(tab, status.partition(" · paused")[0][:70], 30)


def empty_script():
    """With a script, the screen opens the same term as `batch` does."""
    Path("empty").write_text("")
    return "empty"


@only_in_full
def test_the_picker_has_the_sites_programs_and_tables_and_files_are_opened(site, tab):
    tab.goto(site)
    assert "The sum of two." in wait_for(tab, "ours.rules")
    for key in ("ArrowDown", "Enter"):
        tab.keyboard.press(key)
    assert "sum.scm" in wait_for(tab, "step 0")
    tab.keyboard.press("End")
    wait_for(tab, "halted · 3")
    tab.click("#edit")
    tab.get_by_label("lib.scm").fill("(define (add a b) (oops")
    tab.click("#run")
    wait_for(tab, "lib.scm:1")
    tab.get_by_label("lib.scm").fill("(define (add a b) (* 50 a b))")
    tab.keyboard.press("Control+Enter")
    wait_for(tab, "step 0")
    tab.keyboard.press("End")
    wait_for(tab, "halted · 100")

    tab.click("#picker")
    wait_for(tab, "ours.rules")
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        tab.keyboard.press(key)
    wait_for(tab, "A program for ours.rules")
    tab.keyboard.type("x := 7\n")
    wait_for(tab, "ours · step 0")

    tab.set_input_files("#file", {"name": "own.ml", "mimeType": "text/plain", "buffer": "6 * 7".encode("utf-16")})
    wait_for(tab, "own.ml ")
    files = tab.evaluate_handle("""() => {
        const data = new DataTransfer();
        data.items.add(new File(["(ADD 1 2)"], "dropped.lsp"));
        return data;
    }""")
    tab.dispatch_event("#terminal", "drop", {"dataTransfer": files})
    wait_for(tab, "dropped.lsp ")
    assert {*tab.locator("#drafts option").all_text_contents()} == {"Other drafts", "sum.scm", "own.ml"}


@only_in_full
def test_limits_and_bad_links_get_their_messages_and_a_death_loses_no_text(site, tab):
    def program(name, text, machine=None):
        return Link({name: text}, name, machine, commands=["continue"], max_steps=0)

    good = program("twice.lsp", TWICE)
    tab.goto(good.address(site)[:-9])
    wait_for(tab, "this link is damaged")
    for link, text in [
        (replace(good, commands=["save x"]), "a link cannot hold `save`"),
        (program("deep.scm", "(define (f n) (if (= n 0) '() (cons n (f (- n 1))))) (car (f 50000))"), "halted · 50000"),
        (program("nested.lsp", "(ADD 1 " * 9000 + "1" + ")" * 9000), "halted · 9001"),
        (program("over.lsp", "(" * 10_001), "nesting is over the limit"),
        (program("omega.lam", "(λx. x x) (λx. x x)"), "Esc stops"),
    ]:
        go(tab, link)
        wait_for(tab, text)
    tab.keyboard.press("Escape")
    wait_for(tab, "Stopped. All steps so far are kept.")
    go(tab, program("endless.scm", "(define (f n) (+ 1 (f n))) (f 0)", "cek"))
    wait_for(tab, "memory limit of 512 MB")
    go(tab, program("after.scm", "(define (f n) (if (= n 0) 0 (+ 1 (f (- n 1))))) (f 30000)", "cek"))
    wait_for(tab, "halted · 30000")

    tab.workers[-1].evaluate("setTimeout(() => { throw new RangeError('Maximum call stack size exceeded'); })")
    assert "Your text is kept" in wait_for(tab, "The debugger has stopped")
    assert "(f 30000)" in tab.get_by_label("after.scm").input_value()
    tab.get_by_label("after.scm").fill("(+ 20 22)")
    tab.click("#run")
    assert "after.scm" in wait_for(tab, "(+ 20 22)") and "has stopped" not in shown(tab)


def test_a_site_overwrites_only_what_a_site_wrote(cli, site):
    Path("a.lam").write_text("(λx. x) 1", "utf-8")
    Path("out").mkdir()
    Path("out/notes.txt").write_text("mine")
    assert cli("site", "out", "a.lam").code == 0
    first = {*Path("out/runtime").iterdir()}
    assert cli("site", "out").code == 0
    assert len(first - {*Path("out/runtime").iterdir()}) == 1 and Path("out/notes.txt").read_text() == "mine"
    Path("out/index.html").write_text("edited")
    ran = cli("site", "out")
    assert (ran.code, "is not as `site` wrote it" in ran.err, Path("out/index.html").read_text()) == (2, True, "edited")
    assert "index.html" in json.loads(Path("out/.secd-tui-site.json").read_text())
