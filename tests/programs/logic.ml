type formula = T | F | Atom of string | Not of formula | And of formula * formula | Or of formula * formula;;
let rec holds v = function
  | T -> true | F -> false
  | Atom a -> List.mem a v
  | Not p -> not (holds v p)
  | And (p, q) -> holds v p && holds v q
  | Or (p, q) -> holds v p || holds v q;;
let rec show = function
  | T -> "1" | F -> "0" | Atom a -> a | Not p -> "~" ^ show p
  | And (p, q) | Or (p, q) as whole -> "(" ^ show p ^ (match whole with And _ -> " & " | _ -> " | ") ^ show q ^ ")";;
let p = Or (And (Atom "a", Not F), F);;
List.map (fun v -> holds v p) [[]; ["a"]];;
show p;;
[T; F];;
