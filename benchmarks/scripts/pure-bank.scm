; State, for the machines without a store: the balances and the seed are passed from call to call.
(define (next seed) (modulo (+ (* seed 75) 74) 65537))

(define (adjust balances name amount)
  (if (eq? (caar balances) name)
      (cons (cons name (+ (cdar balances) amount)) (cdr balances))
      (cons (car balances) (adjust (cdr balances) name amount))))

(define (holder seed) (list-ref '(ann bob cyd) (modulo seed 3)))

(define (simulate n balances seed refusals)
  (if (< n 0)
      (error "a negative number of days")
      (if (= n 0)
          (list balances refusals)
          (let* ((second (next seed)) (third (next second))
                 (from (holder seed)) (amount (modulo third 90)))
            (if (>= (cdr (assq from balances)) amount)
                (simulate (- n 1) (adjust (adjust balances from (- amount)) (holder second) amount) (next third) refusals)
                (simulate (- n 1) balances (next third) (+ refusals 1)))))))

(simulate 20000 '((ann . 100) (bob . 200) (cyd . 300)) 1 0)
