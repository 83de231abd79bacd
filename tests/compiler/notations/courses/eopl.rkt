;;; lists
#lang eopl
(define nth (lambda (l n) (cond ((null? l) (eopl:error 'nth "short by ~s" (+ n 1))) ((zero? n) (car l)) (else (nth (cdr l) (- n 1))))))
(define duple (lambda (n x) (if (zero? n) '() (cons x (duple (- n 1) x)))))
(eopl:printf "~s ~a~%" (nth '(a "b") 1) (duple 2 '(ha "ha")))
(define vector-sum (lambda (v) (let loop ((i 0)) (if (= i (vector-length v)) 0 (+ (vector-ref v i) (loop (+ i 1)))))))
(display (vector-sum (vector 1 2.5 1/2)))
;;; lambda-terms
#lang eopl
(define identifier? (lambda (x) (and (symbol? x) (not (eqv? x 'lambda)))))
(define-datatype term term? (var (name identifier?)) (abs (name identifier?) (body term?)) (app (f term?) (a term?)))
(define parse (lambda (d) (cond ((symbol? d) (var d)) ((eqv? (car d) 'lambda) (abs (caadr d) (parse (caddr d)))) (else (app (parse (car d)) (parse (cadr d)))))))
(define free? (lambda (x t) (cases term t (var (n) (eqv? n x)) (abs (n b) (and (not (eqv? n x)) (free? x b))) (app (f a) (or (free? x f) (free? x a))))))
(define t (parse '(lambda (x) (f x))))
(write t) (newline) (write (list (free? 'f t) (free? 'x t) (term? t) (term? 1) (pair? t) (equal? t (parse '(lambda (x) (f x))))))
;;; environments
#lang eopl
(define-datatype env env? (empty-env) (extend (names (list-of symbol?)) (values (list-of always?)) (rest env?)))
(define look (lambda (e x) (cases env e (empty-env () #f)
  (extend (names values rest) (let scan ((n names) (v values)) (cond ((null? n) (look rest x)) ((eqv? (car n) x) (car v)) (else (scan (cdr n) (cdr v)))))))))
(define e (extend '(a b) '(1 2) (extend '(c) '("three") (empty-env))))
(for-each (lambda (x) (eopl:pretty-print (look e x))) '(b c d))
;;; bintree
#lang eopl
(define-datatype tree tree? (leaf (n integer?)) (node (key symbol?) (left tree?) (right tree?)))
(define total (lambda (t) (cases tree t (leaf (n) n) (node (k l r) (+ (total l) (total r))))))
(define key (lambda (t) (cases tree t (node (k l r) k) (else 'none))))
(define t (node 'top (leaf -1) (node 'low (leaf 2) (leaf 3))))
(display (list (total t) (key t) (key (leaf 0)) t))
;;; let-language
#lang eopl
(define-datatype exp exp? (const (n number?)) (diff (a exp?) (b exp?)) (zero (a exp?)) (test (p exp?) (a exp?) (b exp?)) (name (x symbol?)) (bind (x symbol?) (a exp?) (b exp?)))
(define-datatype val val? (num-val (n number?)) (bool-val (b boolean?)))
(define num (lambda (v) (cases val v (num-val (n) n) (else (eopl:error 'num "~s" v)))))
(define value-of (lambda (e env) (cases exp e
  (const (n) (num-val n)) (name (x) (cdr (assq x env)))
  (diff (a b) (num-val (- (num (value-of a env)) (num (value-of b env)))))
  (zero (a) (bool-val (zero? (num (value-of a env)))))
  (test (p a b) (cases val (value-of p env) (bool-val (t) (value-of (if t a b) env)) (else 'bad)))
  (bind (x a b) (value-of b (cons (cons x (value-of a env)) env))))))
(write (value-of (bind 'x (const 5) (test (zero (diff (name 'x) (const 5))) (const 1.5) (const 0))) '()))
;;; procedures
#lang eopl
(define-datatype proc proc? (closure (x symbol?) (body always?) (env procedure?)))
(define extend (lambda (x v env) (lambda (y) (if (eqv? x y) v (env y)))))
(define run (lambda (e env)
  (cond ((number? e) e) ((symbol? e) (env e))
        ((eqv? (car e) 'proc) (closure (cadr e) (caddr e) env))
        ((eqv? (car e) '-) (- (run (cadr e) env) (run (caddr e) env)))
        (else (cases proc (run (car e) env) (closure (x body saved) (run body (extend x (run (cadr e) env) saved))))))))
(display (run '(((proc f (proc x (f (f x)))) (proc y (- y 11))) 77) (lambda (x) 0)))
;;; store
#lang eopl
(define the-store 'uninitialized)
(define initialize! (lambda () (set! the-store (make-vector 0))))
(define newref (lambda (v) (let ((n (vector-length the-store))) (set! the-store (list->vector (append (vector->list the-store) (list v)))) n)))
(define setref! (lambda (r v) (vector-set! the-store r v)))
(initialize!)
(define a (newref 1)) (define b (newref 2))
(setref! a (+ (vector-ref the-store b) 40))
(write the-store)
;;; continuations
#lang eopl
(define-datatype cont cont? (end) (times (n integer?) (k cont?)))
(define resume (lambda (k v) (cases cont k (end () (begin (eopl:printf "done~%") v)) (times (n k) (resume k (* n v))))))
(define fact (lambda (n k) (if (zero? n) (lambda () (resume k 1)) (lambda () (fact (- n 1) (times n k))))))
(define bounce (lambda (b) (if (procedure? b) (bounce (b)) b)))
(display (bounce (fact 20 (end))))
;;; exceptions
#lang eopl
(define-datatype k k? (halt) (add (n number?) (next k?)) (try (handler procedure?) (next k?)))
(define give (lambda (c v) (cases k c (halt () v) (add (n next) (give next (+ n v))) (try (h next) (give next v)))))
(define throw (lambda (c v) (cases k c (halt () (list 'uncaught v)) (add (n next) (throw next v)) (try (h next) (give next (h v))))))
(define run (lambda (e c)
  (cond ((number? e) (give c e)) ((eq? (car e) '+) (run (caddr e) (add (cadr e) c)))
        ((eq? (car e) 'raise) (throw c (cadr e))) (else (run (cadr e) (try - c))))))
(display (map (lambda (e) (run e (halt))) '((+ 1 (try (+ 2 (raise 7)))) (+ 1 (raise 2)) (try 3))))
;;; types
#lang eopl
(define-datatype type type? (int-type) (tvar (n (maybe integer?))) (arrow (from type?) (to type?)))
(define external (lambda (t) (cases type t (int-type () 'int)
  (tvar (n) (string->symbol (string-append "ty" (number->string n))))
  (arrow (a b) (list (external a) '-> (external b))))))
(define fresh (let ((n 0)) (lambda () (set! n (+ n 1)) (tvar n))))
(write (external (arrow (fresh) (arrow (int-type) (fresh)))))
(write (equal? (arrow (int-type) (int-type)) (arrow (int-type) (int-type))))
