(* A queue as two lists. "*)" in a string does not end this. *)
type ('a, 'b) outcome = Good of 'a | Bad of 'b;;
let empty = ([], []);;
let push x (front, back) = (front, x :: back);;
let rec pop = function
  | [], [] -> Bad "empty"
  | [], back -> pop (List.rev back, [])
  | x :: front, back -> Good (x, (front, back));;
empty |> push 1 |> push 2 |> pop;;
pop empty;;
assert (pop empty = Bad "empty");;
assert (1 > 2);;
if true then (1, 2) else (3, 4);;
