; Call by need: a list that is its own tail.
; machine: lazy-secd
(LETREC (CAR (CDR (CDR ONES)))
  (ONES CONS (QUOTE 1) ONES))
