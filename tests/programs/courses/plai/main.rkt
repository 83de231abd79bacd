#lang plai
(require "syntax.rkt" "interp.rkt")

(define (run s) (interp (parse s) (hash)))

(test (parse '{+ 1 x}) (add (num 1) (id 'x)))
(test (run '{with {x 3} {with {f {fun {y} {+ x y}}} {with {x 5} {f 4}}}}) (numV 7))
(test/exn (run '{+ 1 z}) "free identifier")
(print-only-errors #t)
(test/exn (run '{1 2}) "not a function")
(test/exn (parse '{}) "bad syntax")
(run '{{fun {x} {+ x x}} 21})
