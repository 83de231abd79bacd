; A bug to find: the machine gets stuck, and stays open.
; Press End, then t for the calls, or o for where the bad value was made.
; args: (3 4 5)
(LETREC SUM
  (SUM LAMBDA (ITEMS)
    (IF (ATOM ITEMS)
        (QUOTE NIL)
        (ADD (CAR ITEMS) (SUM (CDR ITEMS))))))
