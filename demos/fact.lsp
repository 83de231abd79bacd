; Lispkit recursion: DUM makes a frame, and RAP fills it.
; Break on RAP, step once, and step back: the frame is Ω again.
; args: 5
(LETREC FACT
  (FACT LAMBDA (N)
    (IF (EQ N (QUOTE 0))
        (QUOTE 1)
        (MUL N (FACT (SUB N (QUOTE 1)))))))
