; A long run: 8,898,697 steps on secd, each one within reach.
; Press End, click on the timeline, or try  :break call FIB if N == 3
; args: 27
(LETREC FIB
  (FIB LAMBDA (N)
    (IF (LEQ N (QUOTE 1))
        N
        (ADD (FIB (SUB N (QUOTE 1)))
             (FIB (SUB N (QUOTE 2)))))))
