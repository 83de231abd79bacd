; Scheme: an insertion sort, and a step into the library.
; `break call insert`, then c. s goes into fold-right, and n over it.
(define (insert x sorted)
  (cond ((null? sorted) (list x))
        ((<= x (car sorted)) (cons x sorted))
        (else (cons (car sorted) (insert x (cdr sorted))))))

(define (insertion-sort items)
  (fold-right insert '() items))

(insertion-sort '(3 1 2))
