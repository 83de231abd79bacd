(define atom? (lambda (x) (and (not (pair? x)) (not (null? x)))))
(define rember
  (lambda (a lat)
    (cond
      ((null? lat) (quote ()))
      ((eq? (car lat) a) (cdr lat))
      (else (cons (car lat) (rember a (cdr lat)))))))
(define (occur* a l)
  (cond [(null? l) 0]
        [(atom? (car l)) (+ (if (eq? a (car l)) 1 0) (occur* a (cdr l)))]
        [else (+ (occur* a (car l)) (occur* a (cdr l)))]))
(rember 'jam '(toast jam tea jam))
(occur* 'f '((f) (g (f F)) nil f))
(member '(1) '(2 (1) 3))
(memq 'z '(a b))
