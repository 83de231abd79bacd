; Normal order avoids a loop: rule 3 suspends the operand.
; Take out the word normal-apply (press e), and it never halts.
(normal-apply
  (lambda unused done)
  ((lambda w (w w)) (lambda w (w w))))
