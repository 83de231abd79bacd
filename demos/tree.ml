(* ML: a search tree, and patterns as tests and paths.
   Press m, and choose cam: the machine that Caml is named after. *)
type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree

let rec add x = function
  | Leaf -> Node (Leaf, x, Leaf)
  | Node (left, y, right) when x < y -> Node (add x left, y, right)
  | Node (left, y, right) -> Node (left, y, add x right)
;;
Leaf |> add 2 |> add 1 |> add 3
