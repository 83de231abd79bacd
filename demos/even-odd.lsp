; Mutual recursion, through one circular environment.
; After RAP, press Tab to reach E, and open EVEN with Enter.
; args: 5
(LETREC EVEN
  (EVEN LAMBDA (N)
    (IF (EQ N (QUOTE 0)) (QUOTE T)
        (ODD (SUB N (QUOTE 1)))))
  (ODD LAMBDA (N)
    (IF (EQ N (QUOTE 0)) (QUOTE F)
        (EVEN (SUB N (QUOTE 1))))))
