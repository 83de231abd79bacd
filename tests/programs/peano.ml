type nat = Z | S of nat;;
let rec plus a b = match a with Z -> b | S n -> S (plus n b);;
let rec of_int n = if n = 0 then Z else S (of_int (n - 1));;
let rec half = function S (S n) -> S (half n) | S Z | Z -> Z;;
plus (of_int 2) (S Z);;
half (of_int 5);;
