; Why environments: the free y must not be captured.
; Pasting y into the body would give (lambda y y), which is another function.
((lambda x (lambda y x)) y)
