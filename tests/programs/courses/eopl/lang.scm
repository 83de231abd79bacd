(module lang (lib "eopl.ss" "eopl")
  (provide (all-defined-out))

  (define-datatype expression expression?
    (const-exp (num number?))
    (var-exp (var symbol?))
    (diff-exp (left expression?) (right expression?))
    (if-zero-exp (test expression?) (then expression?) (otherwise expression?))
    (letrec-exp (name symbol?) (var symbol?) (definition expression?) (body expression?))
    (call-exp (rator expression?) (rand expression?)))

  (define (parse s)
    (cond ((number? s) (const-exp s))
          ((symbol? s) (var-exp s))
          ((eq? (car s) '-) (diff-exp (parse (cadr s)) (parse (caddr s))))
          ((eq? (car s) 'if0) (apply if-zero-exp (map parse (cdr s))))
          ((eq? (car s) 'letrec) (letrec-exp (caadr s) (cadadr s) (parse (caddr s)) (parse (cadddr s))))
          (else (call-exp (parse (car s)) (parse (cadr s)))))))
