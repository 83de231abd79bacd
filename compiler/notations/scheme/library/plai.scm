; The language of PLAI.

(define (%test got wanted)
  (if (and (number? got) (number? wanted) (or (inexact? got) (inexact? wanted)))
      (< (abs (- got wanted)) 0.01)
      (equal? got wanted)))

(define (%test/exn message part) (string-contains? message part))
(define (any/c x) #t)
(define (listof holds?) (list-of holds?))
(define (non-empty-listof holds?) (lambda (x) (and (pair? x) ((list-of holds?) x))))
(define (or/c . tests) (lambda (x) (and (any (lambda (holds?) (%satisfies? holds? x)) tests) #t)))
(define (and/c . tests) (lambda (x) (and (every (lambda (holds?) (%satisfies? holds? x)) tests) #t)))
(define (cons/c first? rest?) (lambda (x) (and (pair? x) (first? (car x)) (rest? (cdr x)))))
(define (%satisfies? test x) (if (procedure? test) (test x) (equal? test x)))

; PLAI's tests take only what the program's own `error` has raised.
(define (%own-message raised)
  (if (and (exn:fail? raised) (not (exn:fail:contract? raised))) (%message raised) (raise raised)))
