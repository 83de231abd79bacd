; An endless list of primes, computed as it is read.
; Printing asks for each one: break on REM or on print, and press c.
; machine: lazy-secd
(LETREC PRIMES
  (PRIMES CONS 2 (PRIMES-FROM 3))
  (PRIMES-FROM LAMBDA (N)
    (IF (PRIME N PRIMES)
        (CONS N (PRIMES-FROM (ADD N 2)))
        (PRIMES-FROM (ADD N 2))))
  ; The list is used to test its own later members.
  (PRIME LAMBDA (N KNOWN)
    (LET (IF (LEQ (MUL P P) N)
             (IF (EQ (REM N P) 0) 'F (PRIME N (CDR KNOWN)))
             'T)
      (P CAR KNOWN))))
