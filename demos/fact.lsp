; Start here: a factorial on S, E, C and D.
; → fires a rule, and ← takes it back. Watch RAP fill the frame Ω.
; args: 5
(LETREC FACT
  (FACT LAMBDA (N)
    (IF (EQ N (QUOTE 0))
        (QUOTE 1)
        (MUL N (FACT (SUB N (QUOTE 1)))))))
