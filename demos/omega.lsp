; A term that never halts: press c, then Esc, then Home.
; The dump grows here. On cam and cek (press m) it loops in constant space.
((lambda w (w w)) (lambda w (w w)))
