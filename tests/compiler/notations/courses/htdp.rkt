;;; temperatures
#lang htdp/bsl
(define FREEZING 32)
(check-expect (celsius 212) 100)
(define (celsius f) (* 5/9 (- f FREEZING)))
(check-within (sqrt 2) 1.414 0.001)
(celsius 100) (celsius 98.6) (* 1.1 1.1) (sqrt 2) (sqrt 6.25) pi (exact->inexact 1/4) (sqr -1.5) (floor 2.5) (/ 1 8) (exp 0)
;;; posns
;; The first three lines of this file were inserted by DrRacket.
#reader(lib "htdp-beginner-reader.ss" "lang")((modname posns) (read-case-sensitive #t) (teachpacks ()) (htdp-settings #(#t constructor repeating-decimal #f #t none #f () #f)))
(define-struct ball [place speed])
(define (fn-for-ball b) (... (ball-place b) ... (ball-speed b) ...))
(define (move b) (make-ball (make-posn (+ (posn-x (ball-place b)) (ball-speed b)) (posn-y (ball-place b))) (ball-speed b)))
(check-expect (move (make-ball (make-posn 1 2) 3)) (make-ball (make-posn 4 2) 3))
(check-within (make-posn (sqrt 2) 0) (make-posn 1.41 0) 0.01)
(move (make-ball (make-posn 0 0) 0.5)) (ball? 3) (posn? (make-posn 1 1))
;;; editor
#lang htdp/bsl
(define-struct editor (pre post))
(define (last-of s) (string-ith s (- (string-length s) 1)))
(define (edit e key)
  (cond [(string=? key "left") (make-editor (substring (editor-pre e) 0 (sub1 (string-length (editor-pre e)))) (string-append (last-of (editor-pre e)) (editor-post e)))]
        [(= (string-length key) 1) (make-editor (string-append (editor-pre e) key) (editor-post e))]))
(edit (edit (make-editor "he" "o") "l") "left")
(check-error (edit (make-editor "" "") "shift") "cond: all question results were false")
(explode "ab") (implode (list "a" "b")) (string-contains? "an" "banana") (string-numeric? "12") (replicate 3 "ab") (string<? "a" "b")
;;; insertion
#lang htdp/bsl
(define (insert n l) (cond [(empty? l) (cons n empty)] [(>= n (first l)) (cons n l)] [else (cons (first l) (insert n (rest l)))]))
(define (sort> l) (cond [(empty? l) '()] [(cons? l) (insert (first l) (sort> (rest l)))]))
(define (sorted? l) (or (empty? (rest l)) (and (>= (first l) (second l)) (sorted? (rest l)))))
(check-satisfied (sort> (list 1 3 2)) sorted?)
(sort> (list 1.5 -2 1/3)) (member? 2 (list 1 2)) (remove 1 (list 1 2 1)) (make-list 2 "a") (range 0 5 2) true (false? 1) empty
;;; abbreviations
#lang htdp/bsl+
(define (row l) `(tr ,@(cells l)))
(define (cells l) (if (empty? l) '() (cons `(td ,(number->string (first l))) (cells (rest l)))))
(row '(1 2.5)) '(a "b" #\c #t) (assq 'b '((a 1) (b 2))) (symbol=? 'a 'a) (list* 1 '(2))
;;; abstraction
#lang htdp/isl
(define-struct item [name price])
(define stock (list (make-item "doll" 21) (make-item "bear" 13.5) (make-item "ball" 2.25)))
(define (cheap limit l) (local ((define (cheap? i) (< (item-price i) limit))) (filter cheap? l)))
(cheap 20 stock) (foldr + 0 (map item-price stock)) (argmax item-price stock) (sort (map item-name stock) string<?)
(build-list 4 add1) (andmap item? stock) (foldl string-append "" (map item-name stock)) (apply max (map item-price stock))
;;; lambdas
#lang htdp/isl+
(define (identity-matrix n) (build-list n (lambda (i) (build-list n (λ (j) (if (= i j) 1 0))))))
(identity-matrix 2)
(define (root f low high)
  (local [(define mid (/ (+ low high) 2)) (define-struct half (from to))
          (define next (if (<= (* (f low) (f mid)) 0) (make-half low mid) (make-half mid high)))]
    (if (<= (- high low) 0.01) low (root f (half-from next) (half-to next)))))
(root (lambda (x) (- (sqr x) 2)) 0 2) ((compose add1 sqr) 3) (map + '(1 2) '(0.5 0.25)) (memf even? '(1 2 3))
;;; trees
#lang htdp/isl+
(define-struct none [])
(define-struct child [father mother name year])
(define N (make-none))
(define carl (make-child N N "Carl" 1926))
(define eva (make-child carl N "Eva" 1965))
(define (names t) (if (none? t) '() (cons (child-name t) (append (names (child-father t)) (names (child-mother t))))))
(define (year t) (if (child? t) (child-year t) (error 'year "no person: " t)))
(check-error (year N) "year: no person: (make-none)")
(check-range (year eva) 1900 2000)
(names eva) carl (equal? N (make-none)) (format "~a was born in ~s" (child-name eva) (year eva))
;;; mutation
#lang htdp/asl
(define-struct counter (n))
(define c (make-counter 0))
(define (tick! k) (begin (set-counter-n! k (add1 (counter-n k))) (counter-n k)))
(tick! c) (tick! c) c (vector 1 'a) (build-vector 3 sqr) (let loop ([i 0]) (if (< i 3) (loop (+ i 1)) i))
;;; plain-racket
#lang racket
(require rackunit)
(provide (all-defined-out))
(struct shape (name) #:transparent)
(struct disc shape (r) #:transparent)
(struct cell ([value #:mutable]))
(define (area s) (match s [(disc _ r) #:when (> r 0) (* pi r r)] [(shape n) n] [(list (? number? w) h) (* w h)] [`(square ,a ,more ...) (cons a more)] [_ (error 'area "bad: ~a" s)]))
(check-equal? (area '(2 3)) 6)
(map area (list (disc "d" 1) (disc 'dot 0) '(square 1 2 3))) (list (disc "d" 1) 'a) (cell 1) (cons 1 (disc 1 2))
(with-handlers ([exn:fail? exn-message]) (area 5))
(with-handlers ([exn:fail:contract:divide-by-zero? (λ (e) +inf.0)]) (/ 1 0))
(define c (cell 1)) (set-cell-value! c 2) (cell-value c) (equal? c (cell 2))
(for/list ([i 3] [w '("a" "b" "c")] #:when (odd? i)) (~a i w))
(for* ([i (in-range 1 3)] [j "xy"]) (printf "~a~a " i j)) (newline)
(for/sum ([x #(1 2.5)]) x) (string-split " a  b ") (string-join '("a" "b") ", ") (* 0 1.5) 1e21 ''a (void)
(define p (mcons 1 '())) (set-mcdr! p (mcons 2 '())) p (displayln p) (box 1)
(module+ test (check-true #f))
(module+ main (println '(done "now")))
