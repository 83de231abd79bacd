; The smallest β-reduction: the identity, applied to a.
; Press → six times, and watch the counter on M.
((lambda x x) a)
