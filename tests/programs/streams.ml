type 'a stream = Cons of 'a * (unit -> 'a stream);;
let rec from n = Cons (n, fun () -> from (n + 1));;
let rec take n (Cons (x, rest)) = if n = 0 then [] else x :: take (n - 1) (rest ());;
let rec map f (Cons (x, rest)) = Cons (f x, fun () -> map f (rest ()));;
take 4 (map (fun n -> n * n) (from 1));;
from 1;;
from 1 = from 1;;
