; Hunting a fault: this sort loses elements.
; Press h, and answer each question with y or n.
; args: (3 9 1 7 5)
(LETREC SORT
  (SORT LAMBDA (L)
    (IF (ATOM L)
        NIL
        (INSERT (CAR L) (SORT (CDR L)))))
  (INSERT LAMBDA (X L)
    (IF (ATOM L)
        (CONS X NIL)
        (IF (LEQ X (CAR L))
            (CONS X (CDR L))
            (CONS (CAR L) (INSERT X (CDR L)))))))
