let rec fact n = if n <= 1 then 1 else n * fact (n - 1);;
let rec gcd a b = if b = 0 then a else gcd b (a mod b);;
let rec fib a b n = if n = 0 then a else fib b (a + b) (n - 1);;
fact 20, fact 21, fact 30;;
fib 0 1 100;;
(gcd 12 18, -7 / 2, -7 mod 2, 7 mod -2, abs (-3), - (2 + 3) * 2, 1_000 + 0xff, 10 - 3 - 2);;
(max_int + 1 = min_int, min_int / -1, min_int < 1, succ 1, pred 0);;
1 / 0;;
