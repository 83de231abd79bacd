#lang plai
(define-type Expr
  [num (n number?)]
  [id (name symbol?)]
  [add (left Expr?) (right Expr?)]
  [fun (param symbol?) (body Expr?)]
  [app (callee Expr?) (argument Expr?)])

(define (parse s)
  (match s
    [(? number?) (num s)]
    [(? symbol?) (id s)]
    [(list '+ a b) (add (parse a) (parse b))]
    [(list 'fun (list x) body) (fun x (parse body))]
    [(list 'with (list x named) body) (app (fun x (parse body)) (parse named))]
    [(list f a) (app (parse f) (parse a))]
    [_ (error 'parse "bad syntax: ~a" s)]))
