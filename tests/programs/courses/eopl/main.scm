(module main (lib "eopl.ss" "eopl")
  (require "lang.scm" "interp.scm" (only-in racket/base module+))

  (define (run s) (value-of (parse s) (empty-env)))
  (define doubling '(letrec (double x) (if0 x 0 (- (double (- x 1)) -2)) (double 6)))

  (display (run doubling))
  (newline)
  (module+ test
    (require rackunit)
    (check-equal? (run '(- 5 3)) 2)
    (check-exn (lambda (raised) #t) (lambda () (run 'x)))
    (display "tested")))
