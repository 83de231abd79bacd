; A generator: a continuation that is entered again.
; Break on throw, and open the continuation on K with Enter.
(define (generator items)
  (define return #f)
  (define (resume ignored)
    (for-each (lambda (item)
                (call/cc (lambda (k) (set! resume k) (return item))))
              items)
    (return 'done))
  (lambda () (call/cc (lambda (k) (set! return k) (resume #f)))))
(define next (generator '(a b)))
(begin (display (next)) (newline) (display (next)) (newline) (next))
