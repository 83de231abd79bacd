; State: accounts as closures that assign their variables, and a ledger in a vector.
(define (make-account balance)
  (define (deposit amount) (set! balance (+ balance amount)) balance)
  (define (withdraw amount)
    (if (>= balance amount)
        (begin (set! balance (- balance amount)) balance)
        'refused))
  (lambda (message)
    (cond ((eq? message 'deposit) deposit)
          ((eq? message 'withdraw) withdraw)
          (else balance))))

(define seed 1)
(define (roll sides)
  (set! seed (modulo (+ (* seed 75) 74) 65537))
  (modulo seed sides))

(define accounts (vector (make-account 100) (make-account 200) (make-account 300)))
(define refusals (make-vector 3 0))

(define (transfer from to amount)
  (if (eq? (((vector-ref accounts from) 'withdraw) amount) 'refused)
      (vector-set! refusals from (+ (vector-ref refusals from) 1))
      (((vector-ref accounts to) 'deposit) amount)))

(define (simulate n)
  (if (< n 0)
      (error "a negative number of days"))
  (if (= n 0)
      refusals
      (begin (transfer (roll 3) (roll 3) (roll 90))
             (simulate (- n 1)))))

(simulate 40000)
