; Lists, and two arguments in one frame of E.
; Press f to finish a call, and o to find the step that made a value.
; args: (A B) (C D)
(LETREC JOINED
  (JOINED LAMBDA (FRONT BACK)
    (IF (ATOM FRONT)
        BACK
        (CONS (CAR FRONT)
              (JOINED (CDR FRONT) BACK)))))
