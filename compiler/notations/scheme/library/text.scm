; Strings, characters and symbols.

(define (%in-order holds? key items)
  (or (null? (cdr items))
      (and (holds? (%compare (key (car items)) (key (cadr items))) 0) (%in-order holds? key (cdr items)))))

(define (string<? a . more) (%in-order < identity (cons a more)))
(define (char<? a . more) (%in-order < char->integer (cons a more)))
(define (string>? a . more) (%in-order > identity (cons a more)))
(define (char>? a . more) (%in-order > char->integer (cons a more)))
(define (string<=? a . more) (%in-order <= identity (cons a more)))
(define (char<=? a . more) (%in-order <= char->integer (cons a more)))
(define (string>=? a . more) (%in-order >= identity (cons a more)))
(define (char>=? a . more) (%in-order >= char->integer (cons a more)))
(define (string=?⁺ . texts) (%in-order = identity texts))
(define (char=?⁺ . characters) (%in-order = char->integer characters))
(define (string-ci=? a b) (string=? (string-downcase a) (string-downcase b)))
(define (string-ci<? a b) (string<? (string-downcase a) (string-downcase b)))
(define (char-ci=? a b) (char=? (char-downcase a) (char-downcase b)))
(define (symbol<? a b) (string<? (symbol->string a) (symbol->string b)))
(define (symbol-append . symbols) (string->symbol (apply string-append (map symbol->string symbols))))

(define (char-numeric? c) (<= 48 (char->integer c) 57))
(define (char-whitespace? c) (or (<= 9 (char->integer c) 13) (= (char->integer c) 32)))
(define (char-upper-case? c) (not (char=? c (char-downcase c))))
(define (char-lower-case? c) (not (char=? c (char-upcase c))))

(define (string . characters) (list->string characters))
(define (string-null? text) (string=? text ""))
(define (non-empty-string? x) (and (string? x) (not (string-null? x))))
(define (string-copy text) (string-append text ""))
(define (string-reverse text) (list->string (reverse (string->list text))))
(define (string-map f text) (list->string (map f (string->list text))))
(define (string-for-each f text) (for-each f (string->list text)))
(define (build-string count f) (list->string (build-list count f)))
(define (substring text start end) (%substring text (cons start end)))
(define (substring⁺ text start . end) (substring text start (if (null? end) (string-length text) (car end))))
(define (string-take text n) (substring text 0 n))
(define (string-drop text n) (substring text n (string-length text)))
(define (string-concatenate texts) (fold-right (lambda (a b) (string-append a b)) "" texts))

(define (replicate count text)
  (cond ((< count 0) (error "a count cannot be negative:" count))
        ((= count 0) "")
        ((even? count) (replicate (quotient count 2) (string-append text text)))
        (else (string-append text (if (= count 1) "" (replicate (- count 1) text))))))

(define (make-string count . fill) (replicate count (list->string (if (null? fill) '(#\nul) fill))))

(define (%starts-at? text part at)
  (let ((end (+ at (string-length part))))
    (and (>= at 0) (<= end (string-length text)) (string=? (substring text at end) part))))

(define (%search text part at)
  (cond ((> at (string-length text)) #f) ((%starts-at? text part at) at) (else (%search text part (+ at 1)))))

(define (%pieces text between)
  (let ((at (%search text between 0)))
    (if at
        (cons (string-take text at) (%pieces (string-drop text (+ at (max 1 (string-length between)))) between))
        (list text))))

(define (string-contains text part) (%search text part 0))
(define (string-contains? text part) (and (%search text part 0) #t))
(define (string-prefix? part text) (%starts-at? text part 0))
(define (string-suffix? part text) (%starts-at? text part (- (string-length text) (string-length part))))
(define (string-split text character) (%pieces text (string character)))

(define (string-index text wanted)
  (index-where (string->list text) (if (char? wanted) (lambda (c) (char=? c wanted)) wanted)))

(define (string-join texts . between)
  (string-concatenate (add-between texts (if (null? between) " " (car between)))))

(define (%trimmed text) (list->string (drop-while char-whitespace? (string->list text))))
(define (string-trim text) (%trimmed text))
(define (string-trim-right text) (string-reverse (%trimmed (string-reverse text))))
(define (string-trim-both text) (string-trim-right (%trimmed text)))

(define (string-pad text width . fill)
  (let ((lacking (- width (string-length text))))
    (if (< lacking 0)
        (string-drop text (- lacking))
        (string-append (make-string lacking (if (null? fill) #\space (car fill))) text))))

(define (string-pad-right text width . fill) (string-reverse (apply string-pad (string-reverse text) width fill)))

(define (format . parts)
  (cond ((string? (car parts)) (%format parts))
        ((car parts) (display (%format (cdr parts))))
        (else (%format (cdr parts)))))

(define (printf . parts) (display (%format parts)))
(define (~a . values) (string-concatenate (map (lambda (x) (format "~a" x)) values)))
(define (~s . values) (string-join (map (lambda (x) (format "~s" x)) values)))
(define (~v . values) (string-join (map (lambda (x) (format "~v" x)) values)))
