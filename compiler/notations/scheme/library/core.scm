; The core of Scheme's library, in Scheme. A program is given only what it uses.
; A name that ends in ⁺ is the form for any number of arguments.

(define (length items)
  (if (null? items) 0 (+ 1 (length (cdr items)))))

(define (append front back)
  (if (null? front) back (cons (car front) (append (cdr front) back))))

(define (reverse items)
  (let onto ((items items) (done '()))
    (if (null? items) done (onto (cdr items) (cons (car items) done)))))

(define (map f items)
  (if (null? items) '() (cons (f (car items)) (map f (cdr items)))))

(define (for-each f items)
  (unless (null? items) (f (car items)) (for-each f (cdr items))))

(define (filter keep? items)
  (cond ((null? items) '())
        ((keep? (car items)) (cons (car items) (filter keep? (cdr items))))
        (else (filter keep? (cdr items)))))

(define (fold-left f so-far items)
  (if (null? items) so-far (fold-left f (f so-far (car items)) (cdr items))))

(define (fold-right f end items)
  (if (null? items) end (f (car items) (fold-right f end (cdr items)))))

(define (fold f so-far items)
  (if (null? items) so-far (fold f (f (car items) so-far) (cdr items))))

(define (foldl f so-far items)
  (if (null? items) so-far (foldl f (f (car items) so-far) (cdr items))))

(define (foldr f end items)
  (if (null? items) end (f (car items) (foldr f end (cdr items)))))

(define (reduce f default items)
  (if (null? items) default (fold f (car items) (cdr items))))

(define (append-map f items)
  (if (null? items) '() (append (f (car items)) (append-map f (cdr items)))))

(define (any holds? items)
  (and (pair? items) (or (holds? (car items)) (any holds? (cdr items)))))

(define (every holds? items)
  (cond ((null? items) #t)
        ((null? (cdr items)) (holds? (car items)))
        (else (and (holds? (car items)) (every holds? (cdr items))))))

(define (find holds? items)
  (cond ((null? items) #f) ((holds? (car items)) (car items)) (else (find holds? (cdr items)))))

(define (count holds? items) (length (filter holds? items)))
(define (filter-map f items) (filter identity (map f items)))
(define (delete x items) (filter (lambda (item) (not (equal? x item))) items))

(define (delete-duplicates items)
  (if (null? items) '() (cons (car items) (delete-duplicates (delete (car items) (cdr items))))))

(define (ormap holds? items) (any holds? items))
(define (andmap holds? items) (every holds? items))

(define (member x items)
  (cond ((null? items) #f) ((equal? x (car items)) items) (else (member x (cdr items)))))

(define (memq x items)
  (cond ((null? items) #f) ((eq? x (car items)) items) (else (memq x (cdr items)))))

(define (memv x items) (memq x items))

(define (assoc key pairs)
  (cond ((null? pairs) #f) ((equal? key (caar pairs)) (car pairs)) (else (assoc key (cdr pairs)))))

(define (assq key pairs)
  (cond ((null? pairs) #f) ((eq? key (caar pairs)) (car pairs)) (else (assq key (cdr pairs)))))

(define (assv key pairs) (assq key pairs))

(define (list? x)
  (if (pair? x) (list? (cdr x)) (null? x)))

(define (list-tail items n)
  (if (= n 0) items (list-tail (cdr items) (- n 1))))

(define (list-head items n)
  (if (= n 0) '() (cons (car items) (list-head (cdr items) (- n 1)))))

(define (list-ref items n) (car (list-tail items n)))
(define (take items n) (list-head items n))
(define (drop items n) (list-tail items n))

(define (last-pair items)
  (if (and (pair? items) (pair? (cdr items))) (last-pair (cdr items)) items))

(define (last items) (car (last-pair items)))

(define (iota count)
  (let down ((n count) (done '()))
    (if (<= n 0) done (down (- n 1) (cons (- n 1) done)))))

(define (make-list count x) (if (<= count 0) '() (cons x (make-list (- count 1) x))))
(define (list-copy items) (append items '()))
(define (build-list count f) (map f (iota count)))

(define (sort items less?)
  (define (merge left right)
    (cond ((null? left) right)
          ((null? right) left)
          ((less? (car right) (car left)) (cons (car right) (merge left (cdr right))))
          (else (cons (car left) (merge (cdr left) right)))))
  (let ((half (quotient (length items) 2)))
    (if (= half 0)
        items
        (merge (sort (list-head items half) less?) (sort (list-tail items half) less?)))))

(define (identity x) x)
(define (abs n) (if (< n 0) (- n) n))
(define (min a b) (if (<= a b) a b))
(define (max a b) (if (>= a b) a b))
(define (gcd a b) (if (= b 0) (abs a) (gcd b (remainder a b))))
(define (lcm a b) (if (= (* a b) 0) 0 (quotient (abs (* a b)) (gcd a b))))

(define (expt base power)
  (cond ((< power 0) (/ 1 (expt base (- power))))
        ((= power 0) 1)
        ((= power 1) base)
        ((even? power) (expt (* base base) (quotient power 2)))
        (else (* base (expt base (- power 1))))))

; What ,@ does.
(define (unquote-splicing front back)
  (if (null? front) back (cons (car front) (unquote-splicing (cdr front) back))))

(define (append⁺ . lists)
  (let join ((lists lists))
    (cond ((null? lists) '())
          ((null? (cdr lists)) (car lists))
          (else (let onto ((front (car lists)))
                  (if (null? front) (join (cdr lists)) (cons (car front) (onto (cdr front)))))))))

(define (map⁺ f items . more)
  (define (firsts lists) (if (null? lists) '() (cons (caar lists) (firsts (cdr lists)))))
  (define (rests lists) (if (null? lists) '() (cons (cdar lists) (rests (cdr lists)))))
  (let across ((lists (cons items more)))
    (if (memq '() lists) '() (cons (apply f (firsts lists)) (across (rests lists))))))

(define (iota⁺ count . options)
  (let ((start (if (null? options) 0 (car options)))
        (step (if (< (length options) 2) 1 (cadr options))))
    (let from ((n 0))
      (if (>= n count) '() (cons (+ start (* n step)) (from (+ n 1)))))))

(define (list . items) items)

(define (apply f . arguments)
  (apply f (let join ((arguments arguments))
             (if (null? (cdr arguments)) (car arguments) (cons (car arguments) (join (cdr arguments)))))))

(define (error . words) (error words))

; The operations, as values. In this file a call of one is always the machine's own operation.
