; A function applied twice: break on 5a, and step back.
; Press b, type 5a, press Enter, then c.
(((lambda f
    (lambda x (f (f x))))
  (lambda y y))
 a)
