let rec ( -- ) a b = if a > b then [] else a :: (a + 1 -- b);;
let rec sieve = function [] -> [] | p :: r -> p :: sieve (List.filter (fun n -> n mod p <> 0) r);;
let factors n =
  let rec go d n = if n = 1 then [] else if n mod d = 0 then d :: go d (n / d) else go (d + 1) n in go 2 n;;
sieve (2 -- 30);;
factors 360;;
List.init 5 (fun i -> i * i);;
