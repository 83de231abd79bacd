"""--max-memory holds, and nothing is charged for memory that it does not need."""

import json

import pytest

from benchmarks import costly
from support import BY_VALUE, OMEGA, measured, only_in_full, sampled

COPIES = "(LETREC (TIMES {} '{}) (TIMES LAMBDA (N X) (IF (EQ N 0) NIL (CONS X (TIMES (SUB N 1) X)))))"
TAILS = """(LETREC (TAILS (DOWN 50000))
  (DOWN LAMBDA (N) (IF (EQ N 0) NIL (CONS N (DOWN (SUB N 1)))))
  (TAILS LAMBDA (L) (IF (ATOM L) NIL (CONS L (TAILS (CDR L))))))"""
TWINS = "(LETREC (TWIN 80) (TWIN LAMBDA (N) (IF (EQ N 0) 'A (LET (CONS X X) (X TWIN (SUB N 1))))))"


def test_a_run_that_grows_stops_near_the_limit_and_a_small_one_fits():
    grown = measured("run", "-e", OMEGA, "--max-memory", 80, "--max-steps", 0)
    assert (grown.code, "memory limit of 80 MB" in grown.err) == (3, True)
    assert 79 <= grown.megabytes < 100
    assert measured("run", "-e", COPIES.format(40_000, "A"), "--max-memory", 80).code == 0


@pytest.mark.parametrize(
    "words", [[COPIES.format(40_000, "A" * 10_000)], [TAILS], [TWINS, "--take", 9]], ids=["copies", "tails", "take"]
)
def test_a_small_result_with_an_enormous_text_is_refused_before_it_is_written(words):
    ran = measured("run", "-e", *words, "--max-memory", 100)
    assert (ran.code, ran.out, "memory limit" in ran.err) == (3, "", True)
    assert ran.megabytes < 90


def test_reading_stops_at_the_limit(tmp_path):
    (tmp_path / "sum").write_text("1+" * 1_000_000 + "1")
    ran = measured("run", tmp_path / "sum", "--max-memory", 100)
    assert (ran.code, "memory limit" in ran.err, ran.megabytes < 125) == (3, True, True)


@only_in_full
def test_compare_does_not_charge_a_machine_for_those_before_it():
    loop = "(LETREC (LOOP 40000) (LOOP LAMBDA (N) (IF (EQ N 0) 0 (LOOP (SUB N 1)))))"
    ran = measured("compare", "-e", loop, "--max-memory", 45, "--max-steps", 1_000_000, "--json")
    ends = {record["machine"]: record["status"] for record in map(json.loads, ran.out.splitlines())}
    assert (ends["lazy-secd"], ends["cam"], ends["cek"]) == ("limit", "halted", "halted")


@only_in_full
def test_history_does_not_keep_consumed_streams():
    source = """(LETREC (ROUNDS 100)
      (FROM LAMBDA (N) (IF (LEQ 0 N) (CONS N (FROM (ADD N 1))) NIL))
      (NTH LAMBDA (N L) (IF (EQ N 0) (CAR L) (NTH (SUB N 1) (CDR L))))
      (ROUNDS LAMBDA (K) (IF (EQ K 0) 0 (ADD (NTH 1000 (FROM K)) (ROUNDS (SUB K 1))))))"""
    kept = measured("batch", "-e", source, "-m", "lazy-secd", "-x", "continue", "--max-memory", 160)
    assert kept.out.endswith("halted · 105050\n")


@pytest.mark.parametrize(
    ("command", "machine", "kind"),
    sampled(
        [
            *(("run", machine, "string-append") for machine in (*BY_VALUE, "beta")),
            *(("batch", machine, kind) for machine, kind in [("secd", "string-append"), ("secd", "+"), ("cek", "+")]),
        ]
    ),
)
def test_large_values_after_cheap_steps_keep_to_the_limit(command, machine, kind):
    words = ["-x", "continue"] * (command == "batch")
    ran = measured(command, "-e", costly.program(kind, machine, keeps=True), "-m", machine, "--max-memory", 70, *words)
    assert (ran.code, "memory limit of 70 MB" in ran.out + ran.err) == (3, True)
    assert ran.megabytes < 90
