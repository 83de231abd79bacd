type op = Push of int | Plus | Times;;
type expr = N of int | S of expr * expr | P of expr * expr;;
let rec compile = function N n -> [Push n] | S (a, b) -> compile a @ compile b @ [Plus] | P (a, b) -> compile a @ compile b @ [Times];;
let step stack op = match op, stack with
  | Push n, s -> n :: s
  | Plus, a :: b :: s -> a + b :: s
  | Times, a :: b :: s -> a * b :: s
  | _ -> failwith "stack too short";;
compile (P (N 2, S (N 3, N 4)));;
P (N 2, S (N 3, N 4)) |> compile |> List.fold_left step [];;
List.sort compare [Times; Push 3; Plus; Push (-1)];;
