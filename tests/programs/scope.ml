let x = 1;;
let f y = x + y;;
let x = 10 and y = x;;
let (a, b), c = (x, y), [f x];;
let fst (_, b) = b;;
(f 1, x, y, a, b, c, fst (1, 2));;
let x = 2 in let x = x * x and z = x in (x, z);;
let ( + ) a b = a * b in 3 + 4;;
let swap (x, y) = (y, x) in match swap (1, 2) with (y, x) when y > x -> x | (x, _) -> x;;
