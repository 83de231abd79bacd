; A name that ends in ° stands in for the one without, where a change of the program's could tell the two apart. It shares
; what Guile's shares, and looks at each item only when that is due.

(define (sort° items less?) (sort (reverse (reverse items)) less?))
(define (concatenate° lists) (apply append lists))
(define (append-map° f items) (apply append (map f items)))
(define (append-map⁺° f . lists) (apply append (apply map f lists)))

(define (delete-duplicates° items)
  (let down ((items items) (seen '()))
    (cond ((null? items) '())
          ((member (car items) seen) (down (cdr items) seen))
          (else (let ((rest (down (cdr items) (cons (car items) seen))))
                  (if (eq? rest (cdr items)) items (cons (car items) rest)))))))

(define (for-each⁺° f . lists)
  (let down ((lists lists)) (unless (memq '() lists) (apply f (%each car lists)) (down (%each cdr lists)))))

(define (fold⁺° f so-far . lists)
  (let down ((lists lists) (so-far so-far))
    (if (memq '() lists)
        so-far
        (let ((so-far (apply f (%and-last (%each car lists) so-far)))) (down (%each cdr lists) so-far)))))

(define (fold-left⁺° f so-far . lists)
  (let down ((lists lists) (so-far so-far))
    (if (memq '() lists) so-far (let ((so-far (apply f so-far (%each car lists)))) (down (%each cdr lists) so-far)))))

(define (any⁺° holds? . lists)
  (let down ((lists lists))
    (and (not (memq '() lists)) (or (apply holds? (%each car lists)) (down (%each cdr lists))))))

(define (every⁺° holds? . lists)
  (let down ((lists lists) (last #t))
    (if (or (memq '() lists) (not last)) last (down (%each cdr lists) (apply holds? (%each car lists))))))

(define (find° holds? items)
  (and (pair? items) (let ((item (car items))) (if (holds? item) item (find° holds? (cdr items))))))

(define (%items-at at vectors) (%each (lambda (items) (vector-ref items at)) vectors))
(define (%shortest vectors) (apply min (%each vector-length vectors)))

(define (vector-map° f . vectors) (build-vector (%shortest vectors) (lambda (at) (apply f (%items-at at vectors)))))

(define (vector-for-each° f . vectors)
  (do ((at 0 (+ at 1))) ((= at (%shortest vectors))) (apply f (%items-at at vectors))))
