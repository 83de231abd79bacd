; Lists and procedures, beyond the core.

(define (fifth items) (list-ref items 4))
(define (sixth items) (list-ref items 5))
(define (seventh items) (list-ref items 6))
(define (eighth items) (list-ref items 7))
(define (%list? x) (list? x))
(define (false? x) (not x))
(define (boolean=? a b) (eq? a b))
(define (const x) (lambda ignored x))
(define (negate holds?) (lambda (x) (not (holds? x))))
(define (void⁺ . ignored) (void))
(define (assert holds) (unless holds (error "Assertion failed")))

(define (compose . procedures)
  (cond ((null? procedures) identity)
        ((null? (cdr procedures)) (car procedures))
        (else (let ((outer (car procedures)) (inner (apply compose (cdr procedures))))
                (lambda arguments (outer (apply inner arguments)))))))

(define (cons* first . more) (if (null? more) first (cons first (apply cons* more))))
(define (list* . items) (apply cons* items))
(define (remove holds? items) (filter (lambda (x) (not (holds? x))) items))
(define (filter-not holds? items) (filter (lambda (x) (not (holds? x))) items))
(define (delq x items) (filter (lambda (item) (not (eq? x item))) items))
(define (findf holds? items) (find holds? items))
(define (memf holds? items) (cond ((null? items) #f) ((holds? (car items)) items) (else (memf holds? (cdr items)))))
(define (find-tail holds? items) (memf holds? items))
(define (assf holds? pairs) (find (lambda (pair) (holds? (car pair))) pairs))
(define (assoc-ref pairs key) (let ((found (assoc key pairs))) (and found (cdr found))))
(define (assq-ref pairs key) (let ((found (assq key pairs))) (and found (cdr found))))
(define (acons key value pairs) (cons (cons key value) pairs))
(define (concatenate lists) (fold-right append '() lists))
(define (append* lists) (concatenate lists))
(define (append-reverse front back) (fold cons back front))
(define (list-tabulate count f) (build-list count f))
(define (take-right items n) (list-tail items (- (length items) n)))
(define (drop-right items n) (list-head items (- (length items) n)))
(define (except-last-pair items) (drop-right items 1))
(define (sublist items start end) (list-head (list-tail items start) (- end start)))
(define (remove-duplicates items) (delete-duplicates items))
(define (list-set items n x) (if (= n 0) (cons x (cdr items)) (cons (car items) (list-set (cdr items) (- n 1) x))))
(define (list-set! items n x) (set-car! (list-tail items n) x))
(define (append! front back) (if (null? front) back (begin (set-cdr! (last-pair front) back) front)))
(define (zip . lists) (apply map list lists))

(define (take-while holds? items)
  (if (and (pair? items) (holds? (car items))) (cons (car items) (take-while holds? (cdr items))) '()))

(define (drop-while holds? items)
  (if (and (pair? items) (holds? (car items))) (drop-while holds? (cdr items)) items))

(define (takef items holds?) (take-while holds? items))
(define (dropf items holds?) (drop-while holds? items))

(define (index-where items holds?)
  (let from ((items items) (n 0))
    (cond ((null? items) #f) ((holds? (car items)) n) (else (from (cdr items) (+ n 1))))))

(define (index-of items x) (index-where items (lambda (item) (equal? item x))))

; Guile's own takes an item, and that of SRFI 1 a predicate.
(define (list-index a b) (if (procedure? a) (index-where b a) (index-where a (lambda (item) (eq? item b)))))

(define (flatten x)
  (cond ((null? x) '()) ((pair? x) (append (flatten (car x)) (flatten (cdr x)))) (else (list x))))

(define (add-between items x)
  (if (or (null? items) (null? (cdr items))) items (cons (car items) (cons x (add-between (cdr items) x)))))

(define (%best better? f items)
  (car (reduce (lambda (next best) (if (better? (cdr next) (cdr best)) next best)) '()
               (map (lambda (x) (cons x (f x))) items))))

(define (argmax f items) (%best > f items))
(define (argmin f items) (%best < f items))

(define (%range start end step)
  (let up ((at start) (done '()))
    (if (if (< step 0) (<= at end) (>= at end)) (reverse done) (up (+ at step) (cons at done)))))

(define (range a . more)
  (cond ((null? more) (%range 0 a 1)) (else (%range a (car more) (if (null? (cdr more)) 1 (cadr more))))))

; Over several lists: each row has an item of each.
(define (%across lists)
  (if (memq '() lists) '() (cons (%each car lists) (%across (%each cdr lists)))))

(define (%each half lists) (if (null? lists) '() (cons (half (car lists)) (%each half (cdr lists)))))
(define (%and-last row last) (if (null? row) (list last) (cons (car row) (%and-last (cdr row) last))))

(define (for-each⁺ f . lists)
  (let down ((rows (%across lists))) (unless (null? rows) (apply f (car rows)) (down (cdr rows)))))

(define (fold⁺ f so-far . lists)
  (let down ((rows (%across lists)) (so-far so-far))
    (if (null? rows) so-far (down (cdr rows) (apply f (%and-last (car rows) so-far))))))

(define (fold-left⁺ f so-far . lists)
  (let down ((rows (%across lists)) (so-far so-far))
    (if (null? rows) so-far (down (cdr rows) (apply f so-far (car rows))))))

(define (fold-right⁺ f end . lists)
  (let down ((rows (%across lists))) (if (null? rows) end (apply f (%and-last (car rows) (down (cdr rows)))))))

(define (any⁺ holds? . lists)
  (let down ((rows (%across lists))) (and (pair? rows) (or (apply holds? (car rows)) (down (cdr rows))))))

(define (every⁺ holds? . lists)
  (let down ((rows (%across lists)) (last #t))
    (if (or (null? rows) (not last)) last (down (cdr rows) (apply holds? (car rows))))))

(define (foldl⁺ . arguments) (apply fold⁺ arguments))
(define (foldr⁺ . arguments) (apply fold-right⁺ arguments))
(define (ormap⁺ . arguments) (apply any⁺ arguments))
(define (andmap⁺ . arguments) (apply every⁺ arguments))
(define (append-map⁺ . arguments) (concatenate (apply map arguments)))

; Racket's loops.
(define (in-range . limits) (apply range limits))
(define (in-list items) items)
(define (in-string text) text)
(define (in-vector items) items)

(define (%rows sequences)
  (define (listed x)
    (cond ((number? x) (iota x)) ((string? x) (string->list x)) ((vector? x) (vector->list x)) (else x)))
  (map (lambda (row) (list->vector row)) (%across (map listed sequences))))

(define (%for f rows) (for-each f rows))
(define (%for/list f rows) (append-map f rows))
(define (%for/and f rows) (every f rows))
(define (%for/or f rows) (any f rows))
(define (%for/sum f rows) (fold-left (lambda (sum row) (+ sum (f row))) 0 rows))
(define (%for/product f rows) (fold-left (lambda (product row) (* product (f row))) 1 rows))

; EOPL's predicates.
(define (always? x) #t)
(define (list-of holds?) (lambda (x) (and (list? x) (every holds? x))))
(define (maybe holds?) (lambda (x) (or (not x) (holds? x))))

; What a pattern with ... needs.
(define (%every holds? items) (every holds? items))
(define (%has-items? items count) (>= (length items) count))
(define (%all-but-the-last items count) (drop-right items count))
(define (%the-last items count) (take-right items count))

; A loop that takes each row only when it is due. A cursor gives '(), or a list of values and the next cursor.
(define (%list-cursor rows) (lambda () (if (null? rows) '() (cons (car rows) (%list-cursor (cdr rows))))))

(define (%counting at end step item)
  (lambda ()
    (if (if (< step 0) (<= at end) (>= at end)) '() (cons (list (item at)) (%counting (+ at step) end step item)))))

(define (%range-cursor limits)
  (cond ((null? (cdr limits)) (%counting 0 (car limits) 1 identity))
        (else (%counting (car limits) (cadr limits) (if (null? (cddr limits)) 1 (caddr limits)) identity))))

(define (%cursor x)
  (cond ((number? x) (%counting 0 x 1 identity))
        ((vector? x) (%counting 0 (vector-length x) 1 (lambda (at) (vector-ref x at))))
        (else (%list-cursor (%each list (if (string? x) (string->list x) x))))))

(define (%lazy-loop f cursors so-far join is-over?)
  (let ((nexts (%each (lambda (cursor) (cursor)) cursors)))
    (if (memq '() nexts)
        so-far
        (let ((so-far (join so-far (f (list->vector (concatenate (%each car nexts)))))))
          (if (is-over? so-far) so-far (%lazy-loop f (%each cdr nexts) so-far join is-over?))))))

(define (%latest so-far new) new)
(define (%never so-far) #f)
(define (%lazy-for f cursors) (%lazy-loop f cursors (void) (lambda (so-far new) so-far) %never))
(define (%lazy-for/list f cursors)
  (reverse (%lazy-loop f cursors '() (lambda (so-far new) (append-reverse new so-far)) %never)))
(define (%lazy-for/and f cursors) (%lazy-loop f cursors #t %latest (lambda (so-far) (not so-far))))
(define (%lazy-for/or f cursors) (%lazy-loop f cursors #f %latest (lambda (so-far) so-far)))
(define (%lazy-for/sum f cursors) (%lazy-loop f cursors 0 (lambda (sum new) (+ sum new)) %never))
(define (%lazy-for/product f cursors) (%lazy-loop f cursors 1 (lambda (product new) (* product new)) %never))

; Several values are a structure, which only these take apart.
(define (values . items)
  (if (and (pair? items) (null? (cdr items))) (car items) (%record (%symbol-as-it-is "(values;)") items)))

(define (%listed-values x) (if (%is_a x 'values) (%items x) (list x)))
(define (call-with-values producer consumer) (apply consumer (%listed-values (producer))))

(define (%counted-values x least most)
  (let ((items (%listed-values x)))
    (if (and (>= (length items) least) (or (not most) (<= (length items) most)))
        (list->vector (if most items (append (list-head items least) (list (list-tail items least)))))
        (%broken-contract "wrong number of values:" items))))
