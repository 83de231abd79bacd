#lang plai
(require "syntax.rkt")

(define-type Value
  [numV (n number?)]
  [closureV (param symbol?) (body Expr?) (env hash?)])

(define (lookup name env)
  (hash-ref env name (lambda () (error 'lookup "free identifier: ~a" name))))

(define (interp expr env)
  (type-case Expr expr
    [num (n) (numV n)]
    [id (name) (lookup name env)]
    [add (l r) (numV (+ (numV-n (interp l env)) (numV-n (interp r env))))]
    [fun (x body) (closureV x body env)]
    [app (f a)
         (type-case Value (interp f env)
           [closureV (x body home) (interp body (hash-set home x (interp a env)))]
           [else (error 'interp "not a function")])]))
