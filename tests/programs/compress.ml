let rec compress = function
  | a :: (b :: _ as t) -> if a = b then compress t else a :: compress t
  | short -> short;;
type 'a run = One of 'a | Many of int * 'a;;
let encode l =
  let run n x = if n = 1 then One x else Many (n, x) in
  let rec go n = function
    | [] -> []
    | [x] -> [run (n + 1) x]
    | a :: (b :: _ as t) when a = b -> go (n + 1) t
    | a :: t -> run (n + 1) a :: go 0 t in
  go 0 l;;
compress ["a"; "a"; "b"; "a"];;
encode [1; 1; 1; -2; 3; 3];;
