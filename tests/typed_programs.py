"""Seeded Scheme and ML programs that always halt, with few names, so that they shadow each other."""

NAMES = ["a", "f", "t", "x"]
NUMBER, LIST, TRUTH, FUNCTION, PAIR, OPTION = "number", "list", "truth", "function", "pair", "option"

# For each kind, its forms: `{kind}` is a part of that kind, and `{kind x=number}` one that sees a new variable.
SCHEME = {
    NUMBER: [
        *("(+ {number} {number} {number})", "(- {number})", "(* {number} {number})", "(modulo {number} -3)"),
        *("(quotient {number} 2)", "(max {number} {number} 0)", "(length {list})", "({function} {number})"),
        *("(apply + {list})", "(fold-left - {number} {list})", "(car (append {list} '(1)))", "(abs {number})"),
        "(case {number} ((0 1) {number}) ((-1) {number}) (else {number}))",
        "(cond ((member {number} {list}) => car) ({truth} {number}) (else {number}))",
        "(or (and {truth} {number}) {number})",
        "(let loop (({x} {list}) (n 0)) (if (null? {x}) n (loop (cdr {x}) (+ n {number x=list}))))",
        "((if {truth} + *) {number} {number} 2)",
        "((lambda ({x} . {y}) {number x=number y=list}) {number} {number})",
    ],
    LIST: [
        *("(cons {number} {list})", "(list {number} {number})", "(map {function} {list})", "(reverse {list})"),
        *("(append {list} {list} {list})", "`(1 ,{number} ,@{list} 2)", "(sort {list} <)"),
        "(filter (lambda ({x}) {truth x=number}) {list})",
        "(fold-right (lambda ({x} {y}) {list x=number y=list}) {list} '(1 2))",
    ],
    TRUTH: [
        *("(< {number} {number} {number})", "(= {number} {number})", "(not {truth})", "(equal? {list} {list})"),
        *("(or {truth} {truth})", "(and {truth} {truth})", "(null? {list})", "(odd? {number})", "(pair? {list})"),
    ],
    FUNCTION: ["(lambda ({x}) {number x=number})", "(if {truth} - {function})"],
    "any": [
        "(if {truth} {any} {any})",
        "(let (({x} {number}) ({y} {list})) {any x=number y=list})",
        "(let* (({x} {function}) ({y} {number x=function})) {any x=function y=number})",
        "(let () (define {x} {number x=hidden y=hidden}) (define {y} (list {x})) {any x=number y=list})",
    ],
    "leaves": {NUMBER: ["0", "1", "-2", "7"], LIST: ["'()", "'(3 1 2)"], TRUTH: ["#t", "#f"], FUNCTION: ["abs", "1+"]},
    "program": "(define ({x} n) (* n {number}))\n(define {y} {list x=function})\n{any x=function y=list}\n",
}
ML = {
    NUMBER: [
        *("({number} + {number} * {number})", "(- {number})", "({number} - {number} - {number})", "({number} mod 3)"),
        *("({number} / 2)", "(min {number} {number})", "(List.length {list})", "({function} {number})"),
        *(
            "(fst {pair})",
            "(List.fold_left (-) {number} {list})",
            "(compare {option} {option})",
            "({number} |> {function})",
        ),
    ],
    LIST: [
        *("({number} :: {list})", "[{number}; {number}]", "(List.map {function} {list})", "(List.rev {list})"),
        *("({list} @ {number} :: {list})", "(snd {pair})", "(List.filter (fun {x} -> {truth x=number}) {list})"),
    ],
    TRUTH: [
        *(
            "({number} < {number})",
            "({list} = {list})",
            "({pair} >= {pair})",
            "(not {truth})",
            "({option} <> {option})",
        ),
        *("({truth} || {truth} && {truth})", "(List.mem {number} {list})"),
    ],
    FUNCTION: [
        "(fun {x} -> {number x=number})",
        "((+) {number})",
        "(function 0 | 1 -> {number} | {x} -> {number x=number})",
    ],
    PAIR: ["({number}, {list})"],
    OPTION: ["(Some {number})", "(List.nth_opt {list} 1)"],
    "any": [
        "(if {truth} then {any} else {any})",
        "(let {x} = {function} and {y} = {list} in {any x=function y=list})",
        "(let ({x}, {y}) = {pair} in {any x=number y=list})",
        "(match {list} with [] -> {any} | [{x}] when {truth x=number} -> {any x=number}"
        " | {x} :: {y} -> {any x=number y=list})",
        "(match {option}, {pair} with (Some {x}, (0, {y})) | (_, ({x}, (_ :: _ as {y})))"
        " -> {any x=number y=list} | _ -> {any})",
        "(let rec go {x} = match {x} with [] -> {any x=list} | _ :: r -> go r in go {list})",
    ],
    "leaves": {
        NUMBER: ["0", "1", "(-2)", "3037000500"],
        LIST: ["[]", "[3; 1; 2]"],
        TRUTH: ["true", "false"],
        FUNCTION: ["abs", "succ"],
        PAIR: ["(0, [4])"],
        OPTION: ["None", "(Some 1)"],
    },
    "program": "let {x} n = n * {number};;\nlet {y} = {list x=function};;\n{any x=function y=list};;\n",
}


def _with(grammar, numbers, anywhere, program):
    """Each form of a number comes several times, so that effects are frequent."""
    return grammar | {NUMBER: grammar[NUMBER] + numbers * 2, "any": grammar["any"] + anywhere, "program": program}


SCHEME_WITH_EFFECTS = _with(
    SCHEME,
    [
        *("(tick {number})", "(begin (set! g {number}) g)", "g", "(show {number})"),
        "(let (({x} {number})) (set! {x} {number x=number}) {number x=number})",
        "(call/cc (lambda (k) (+ {number} (if {truth} (k {number}) {number}))))",
        *("(call/cc (lambda (k) (set! again k) {number}))", "(retry {number})"),
    ],
    [
        "(begin (write {list}) {any})",
        "((lambda ({x} {y}) (set! {x} {number x=number y=list}) {any x=number y=list}) {number} {list})",
    ],
    """(define g 1) (define again #f) (define turns 3)
(define (tick n) (set! g (+ g 1)) (+ g n))
(define (show n) (display n) (display " ") n)
(define (retry n) (if (and again (> turns 0)) (begin (set! turns (- turns 1)) (again n)) n))
(list (tick 0) {any})
(list (tick 0) {any} (retry g))
(list (tick 0) turns)
""",
)
ML_WITH_EFFECTS = _with(
    ML,
    [
        "(tick {number})",
        "(g := {number}; !g)",
        "(!g)",
        "(show {number})",
        "(let r = ref {number} in let s = r in s := !r + {number}; !r)",
    ],
    ["(List.iter print_int {list}; {any})", "(if {truth} then incr g; {any})"],
    """let g = ref 1;;
let tick n = incr g; !g + n;;
let show n = print_int n; print_string " "; n;;
let {x} = {function};;
({any x=function}, tick 0);;
(tick 0, {any x=function});;
""",
)


# Floats, fractions and structures. The second of each pair has handlers and changes too.
SCHEME_WITH_DATA = SCHEME | {
    NUMBER: [
        *("(+ {number} {number})", "(- {number})", "(* {number} {number})", "(/ {number} 3)", "(/ {number} 0.7)"),
        *("(max {number} {number})", "(apply min 1 {list})", "(sqrt (abs {number}))", "(round {number})"),
        *("(expt {number} 3)", "(exact->inexact {number})", "(atan {number})", "({function} {number})"),
        *("(inside (wrap {number} {list}))", "((inside (wrap {function} 0)) {number})", "(apply + {list})"),
        *("(vector-ref (vector {number} {number}) 1)", "(string->number (number->string {number}))"),
    ],
    TRUTH: [
        *("(< {number} {number})", "(= {number} {number})", "(eqv? {number} 1)", "(equal? {list} {list})"),
        *("(equal? (wrap {number} {list}) (wrap 1 '()))", "(zero? {number})", "(integer? {number})"),
    ],
    "leaves": SCHEME["leaves"] | {NUMBER: ["0", "1", "1.", "-2.5", "2/3", "1e-3"]},
    "program": "(define-record-type box (wrap a b) box? (a inside set-inside!) (b beside))\n" + SCHEME["program"],
}
ML_WITH_DATA = ML | {
    NUMBER: [
        *ML[NUMBER],
        *("(truncate (float {number} /. 0.7 -. 2.5))", "(String.length (string_of_float (sin (float {number}))))"),
        *("({{ a = {number}; b = {list} }}).a", "[| {number}; {number} |].(1)", "({number} land {number})"),
        "(compare {{ a = {number}; b = {list} }} {{ ({{ b = {list}; a = 0 }}) with a = {number} }})",
    ],
    "program": "type r = {{ mutable a : int; b : int list }};;\n" + ML["program"],
}
SCHEME_WITH_CHANGES = _with(
    SCHEME_WITH_DATA,
    [
        *("(car p)", "(begin (set-car! p {number}) (cadr q))", "(begin (set-cdr! p {list}) (length q))"),
        *(
            "(begin (vector-set! v 1 {number}) (apply + (vector->list v)))",
            "(begin (set-inside! b {number}) (inside b))",
        ),
        *("(guard ({x} ((number? {x}) {number x=number})) {number})", "(guard (e ((symbol? e) 0)) {number})"),
        *("(if {truth} (raise {number}) {number})", "(begin (write (list q v)) (if (equal? q '(0 1)) 1 2))"),
    ],
    [],
    """(define-record-type box (wrap a b) box? (a inside set-inside!) (b beside))
(define p (list 1)) (define q (cons 0 p)) (define v (vector 1 2)) (define b (wrap 1 2))
(guard (e (#t (list 'raised e))) {any})
(list (guard (e (#t e)) {number}) q v (inside b))
""",
)
ML_WITH_CHANGES = _with(
    ML_WITH_DATA,
    [
        *(
            "p.a",
            "(p.a <- {number}; q.a)",
            "(v.(abs ({number} mod 3)) <- {number}; v.(0))",
            "v.(1)",
            "({number} / {number})",
        ),
        *("(try {number} with Stop {x} -> {number x=number})", "(if {truth} then raise (Stop {number}) else {number})"),
        "(match List.hd {list} with {x} -> {number x=number} | exception (Failure _ | Division_by_zero) -> {number})",
    ],
    [],
    """type r = {{ mutable a : int; b : int list }};; exception Stop of int;;
let p = {{ a = 1; b = [] }};; let q = p;; let v = [| 1; 2 |];;
(try Ok {any} with e -> Error e);;
((try {number} with _ -> 0), q, v);;
""",
)


def generated(grammar, random, depth=4):
    kind = random.choice([kind for kind in grammar["leaves"] if kind != FUNCTION])
    return _filled(grammar, random, grammar["program"], kind, depth, {})


def _expression(grammar, random, kind, depth, scope):
    visible = [name for name, bound in scope.items() if bound == kind]
    if visible and random.random() < (0.2 if depth > 0 else 0.8):
        return random.choice(visible)
    if depth <= 0:
        return random.choice(grammar["leaves"][kind])
    form = random.choice(grammar["any" if random.random() < 0.3 else kind])
    return _filled(grammar, random, form, kind, depth - 1, scope)


def _filled(grammar, random, form, kind, depth, scope):
    names = dict(zip("xy", random.sample(NAMES, 2), strict=True))

    class Parts(dict):
        def __missing__(self, field):
            wanted, *bindings = field.split()
            inner = scope | {names[binding[0]]: binding[2:] for binding in bindings}
            return _expression(grammar, random, kind if wanted == "any" else wanted, depth, inner)

    return form.format_map(Parts(names))
