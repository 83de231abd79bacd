; A promise is forced twice, but computed once.
; Break on UPD, step, and step back: the promise has no value again.
(LET (ADD (FORCE AREA) (FORCE AREA))
  (AREA DELAY (MUL (QUOTE 3) (QUOTE 7))))
