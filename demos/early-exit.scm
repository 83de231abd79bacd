; call/cc: leaving a recursion at the first zero.
; Break on throw, and step: all of K goes. a shows the calls that were left.
(define (product items)
  (call/cc
    (lambda (exit)
      (let multiply ((rest items))
        (cond ((null? rest) 1)
              ((= (car rest) 0) (exit 0))
              (else (* (car rest) (multiply (cdr rest)))))))))
(product '(2 3 0 4))
