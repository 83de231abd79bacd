; Assignment: each counter keeps its own n, in the store.
; Press End, type  :watch n  and press C, to see who set it last.
(define (make-counter)
  (let ((n 0))
    (lambda () (set! n (+ n 1)) n)))
(define a (make-counter))
(define b (make-counter))
(list (a) (a) (b) (a))
