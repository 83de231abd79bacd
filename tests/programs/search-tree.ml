type 'a tree = Empty | Node of 'a tree * 'a * 'a tree;;
let rec add t x = match t with
  | Empty -> Node (Empty, x, Empty)
  | Node (l, v, r) as n ->
    begin match compare x v with
      | 0 -> n
      | -1 -> Node (add l x, v, r)
      | _ -> Node (l, v, add r x)
    end;;
let rec height = function Empty -> 0 | Node (l, _, r) -> 1 + max (height l) (height r);;
let rec to_list = function Empty -> [] | Node (l, v, r) -> to_list l @ [v] @ to_list r;;
let t = List.fold_left add Empty [5; 2; 8; 2; 1];;
t;;
(height t, to_list t, t = t, Empty < t);;
