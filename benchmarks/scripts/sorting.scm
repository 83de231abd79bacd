; Lists: merge sort, with a pipeline of map and filter.
(define (merge xs ys)
  (cond ((null? xs) ys)
        ((null? ys) xs)
        ((<= (car xs) (car ys)) (cons (car xs) (merge (cdr xs) ys)))
        (else (cons (car ys) (merge xs (cdr ys))))))

(define (alternate xs)
  (if (or (null? xs) (null? (cdr xs)))
      xs
      (cons (car xs) (alternate (cddr xs)))))

(define (merge-sort xs)
  (if (or (null? xs) (null? (cdr xs)))
      xs
      (merge (merge-sort (alternate xs)) (merge-sort (alternate (cdr xs))))))

(define (scrambled n)
  (if (< n 0)
      (error "a negative length")
      (let loop ((i 0) (items '()))
        (if (= i n) items (loop (+ i 1) (cons (modulo (* i 7919) 1009) items))))))

(define (trials n)
  (if (= n 0)
      0
      (+ (length (filter even? (map (lambda (x) (* x 3)) (merge-sort (scrambled (+ 300 n))))))
         (trials (- n 1)))))

(trials 36)
