; Two lists share a tail, so one change shows in both.
; Press H for the heap, and ] for the next item.
(define tail (list 3 4))
(define xs (cons 1 (cons 2 tail)))
(define ys (cons 9 tail))
(set-car! tail 0)
(list xs ys)
