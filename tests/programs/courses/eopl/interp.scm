(module interp (lib "eopl.ss" "eopl")
  (require "lang.scm")
  (provide value-of empty-env)

  (define-datatype environment environment?
    (empty-env)
    (extend-env (var symbol?) (val always?) (outer environment?))
    (extend-env-rec (name symbol?) (var symbol?) (body expression?) (outer environment?)))

  (define (run env wanted)
    (cases environment env
      (empty-env () (eopl:error 'apply-env "no binding for ~s" wanted))
      (extend-env (var val outer) (if (eq? var wanted) val (run outer wanted)))
      (extend-env-rec (name var body outer)
        (if (eq? name wanted) (lambda (val) (value-of body (extend-env var val env))) (run outer wanted)))))

  (define (value-of exp env)
    (cases expression exp
      (const-exp (num) num)
      (var-exp (var) (run env var))
      (diff-exp (left right) (- (value-of left env) (value-of right env)))
      (if-zero-exp (test then otherwise) (value-of (if (zero? (value-of test env)) then otherwise) env))
      (letrec-exp (name var definition body) (value-of body (extend-env-rec name var definition env)))
      (call-exp (rator rand) ((value-of rator env) (value-of rand env))))))
