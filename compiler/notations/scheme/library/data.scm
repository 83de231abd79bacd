; Vectors, streams, exceptions and checks.

(define (vector . items) (list->vector items))
(define (make-vector⁺ count . fill) (make-vector count (if (null? fill) (void) (car fill))))
(define (build-vector count f) (list->vector (build-list count f)))
(define (vector-copy items) (list->vector (vector->list items)))
(define (vector-append . vectors) (list->vector (append-map vector->list vectors)))
(define (vector-map f . vectors) (list->vector (apply map f (map vector->list vectors))))
(define (vector-for-each f . vectors) (apply for-each f (map vector->list vectors)))

(define (vector-fill! items x)
  (do ((at 0 (+ at 1))) ((= at (vector-length items))) (vector-set! items at x)))

(define the-empty-stream '())
(define stream-nil '())
(define (stream-null? stream) (null? stream))
(define (empty-stream? stream) (null? stream))
(define (stream-pair? x) (pair? x))
(define (stream-car stream) (car stream))
(define (stream-cdr stream) (force (cdr stream)))
(define (stream-first stream) (stream-car stream))
(define (stream-rest stream) (stream-cdr stream))
(define (stream-tail stream n) (if (= n 0) stream (stream-tail (stream-cdr stream) (- n 1))))
(define (stream-ref stream n) (stream-car (stream-tail stream n)))

(define (stream-head stream n)
  (if (= n 0) '() (cons-stream (stream-car stream) (stream-head (stream-cdr stream) (- n 1)))))

(define (stream-map f stream)
  (if (null? stream) '() (cons-stream (f (stream-car stream)) (stream-map f (stream-cdr stream)))))

(define (stream-map⁺ f . streams)
  (let across ((streams streams))
    (if (memq '() streams)
        '()
        (cons-stream (apply f (%each car streams)) (across (%each stream-cdr streams))))))

(define (stream-filter keep? stream)
  (cond ((null? stream) '())
        ((keep? (stream-car stream)) (cons-stream (stream-car stream) (stream-filter keep? (stream-cdr stream))))
        (else (stream-filter keep? (stream-cdr stream)))))

(define (stream-for-each f stream)
  (unless (null? stream) (f (stream-car stream)) (stream-for-each f (stream-cdr stream))))

(define (stream-append front back)
  (if (null? front) back (cons-stream (stream-car front) (stream-append (stream-cdr front) back))))

(define (stream->list stream . count)
  (let down ((stream (if (null? count) stream (stream-head stream (car count)))))
    (if (null? stream) '() (cons (stream-car stream) (down (stream-cdr stream))))))

(define (list->stream items) (if (null? items) '() (cons-stream (car items) (list->stream (cdr items)))))

(define (%message error)
  (or (%get error 'exn-message) (%unsupported "the message of a built-in error is not supported")))

(define (exn-message error) (%message error))
(define (error-object-message error) (%message error))
(define (condition/report-string error) (apply ~a (add-between (cons (%message error) (%get error 'exn-irritants)) " ")))
(define (error-object-irritants error) (%message error) (%get error 'exn-irritants))
(define (current-continuation-marks) '())
(define (eopl:error . words) (%error words))

; The handler runs where the form stands, and not where the raise does. Without dynamic-wind, nothing can tell.
(define (with-exception-handler handler body)
  (guard (raised (#t (handler raised) (error "an exception's handler has returned"))) (body)))

(define (%close? a b limit)
  (cond ((and (number? a) (number? b)) (<= (abs (- a b)) limit))
        ((and (pair? a) (pair? b)) (and (%close? (car a) (car b) limit) (%close? (cdr a) (cdr b) limit)))
        ((%is_like a b) (%close? (%items a) (%items b) limit))
        (else (equal? a b))))

(define (%check-expect got wanted) (equal? got wanted))
(define (%check-equal? got wanted) (equal? got wanted))
(define (%check-not-equal? got wanted) (not (equal? got wanted)))
(define (%check-eq? got wanted) (eq? got wanted))
(define (%check-eqv? got wanted) (eqv? got wanted))
(define (%check-true got) (eq? got #t))
(define (%check-false got) (not got))
(define (%check-within got wanted limit) (%close? got wanted limit))
(define (%check-= got wanted limit) (%close? got wanted limit))
(define (%check-range got least most) (<= least got most))
(define (%check-satisfied got holds?) (holds? got))
(define (%check-exn raised holds?) (holds? raised))
