(* The core of ML's library, in ML. A program is given only what it uses.
   A name that ends in ' stands in for the one without, in a program with effects: it calls in OCaml's order. *)

let max_int = 4611686018427387903
let min_int = -4611686018427387904
let min a b = if a <= b then a else b
let max a b = if a >= b then a else b
let abs n = if n >= 0 then n else -n
let ignore _ = ()
let string_of_bool b = if b then "true" else "false"
let ( |> ) x f = f x
let ( @@ ) f x = f x
let Fun.id x = x

let rec ( @ ) front back =
  match front with [] -> back | x :: rest -> x :: (rest @ back)

let List.append front back = front @ back
let List.cons x rest = x :: rest
let List.hd items = match items with [] -> failwith "hd" | x :: _ -> x
let List.tl items = match items with [] -> failwith "tl" | _ :: rest -> rest

let rec List.length items =
  match items with [] -> 0 | _ :: rest -> 1 + List.length rest

let rec List.rev_append items onto =
  match items with [] -> onto | x :: rest -> List.rev_append rest (x :: onto)

let List.rev items = List.rev_append items []

let rec List.map f items =
  match items with [] -> [] | x :: rest -> f x :: List.map f rest

let List.rev_map f items = List.rev (List.map f items)

let List.mapi f items =
  let rec from i items =
    match items with [] -> [] | x :: rest -> f i x :: from (i + 1) rest
  in from 0 items

let List.iteri f items =
  let rec from n = function [] -> () | x :: rest -> f n x; from (n + 1) rest in from 0 items
let rec List.iter f items =
  match items with [] -> () | x :: rest -> f x; List.iter f rest

let rec List.filter keep items =
  match items with
  | [] -> []
  | x :: rest -> if keep x then x :: List.filter keep rest else List.filter keep rest

let rec List.filter_map f items =
  match items with
  | [] -> []
  | x :: rest -> (match f x with None -> List.filter_map f rest | Some y -> y :: List.filter_map f rest)

let List.partition' holds items =
  let rec sorted items yes no =
    match items with
    | [] -> (List.rev yes, List.rev no)
    | x :: rest -> if holds x then sorted rest (x :: yes) no else sorted rest yes (x :: no)
  in sorted items [] []

let rec List.partition holds items =
  match items with
  | [] -> ([], [])
  | x :: rest ->
    let (yes, no) = List.partition holds rest in
    if holds x then (x :: yes, no) else (yes, x :: no)

let rec List.fold_left f so_far items =
  match items with [] -> so_far | x :: rest -> List.fold_left f (f so_far x) rest

let rec List.fold_right f items last =
  match items with [] -> last | x :: rest -> f x (List.fold_right f rest last)

let rec List.concat lists =
  match lists with [] -> [] | first :: rest -> first @ List.concat rest

let List.flatten lists = List.concat lists
let List.concat_map f items = List.concat (List.map f items)

let rec List.exists holds items =
  match items with [] -> false | x :: rest -> holds x || List.exists holds rest

let rec List.for_all holds items =
  match items with [] -> true | x :: rest -> holds x && List.for_all holds rest

let rec List.mem wanted items =
  match items with [] -> false | x :: rest -> x = wanted || List.mem wanted rest

let rec List.find_opt holds items =
  match items with [] -> None | x :: rest -> if holds x then Some x else List.find_opt holds rest

let List.find holds items =
  match List.find_opt holds items with Some x -> x | None -> raise Not_found

let rec List.nth_opt items n =
  if n < 0 then invalid_arg "List.nth"
  else match items with [] -> None | x :: rest -> if n = 0 then Some x else List.nth_opt rest (n - 1)

let rec List.nth items n =
  if n < 0 then invalid_arg "List.nth"
  else match items with [] -> failwith "nth" | x :: rest -> if n = 0 then x else List.nth rest (n - 1)

let List.init count f =
  let rec from i = if i >= count then [] else f i :: from (i + 1) in
  if count < 0 then invalid_arg "List.init" else from 0

let rec List.assoc wanted pairs =
  match pairs with
  | [] -> raise Not_found
  | (key, value) :: rest -> if key = wanted then value else List.assoc wanted rest

let rec List.assoc_opt wanted pairs =
  match pairs with
  | [] -> None
  | (key, value) :: rest -> if key = wanted then Some value else List.assoc_opt wanted rest

let rec List.mem_assoc wanted pairs =
  match pairs with [] -> false | (key, _) :: rest -> key = wanted || List.mem_assoc wanted rest

let rec List.remove_assoc wanted pairs =
  match pairs with
  | [] -> []
  | pair :: rest -> if fst pair = wanted then rest else pair :: List.remove_assoc wanted rest

let rec List.map2 f left right =
  match (left, right) with
  | ([], []) -> []
  | (x :: xs, y :: ys) -> f x y :: List.map2 f xs ys
  | _ -> invalid_arg "List.map2"

let rec List.zip_with f left right =
  match (left, right) with
  | ([], []) -> []
  | (x :: xs, y :: ys) -> f x y :: List.zip_with f xs ys
  | _ -> invalid_arg "List.combine"

let List.combine left right = List.zip_with (fun x y -> (x, y)) left right

let rec List.split pairs =
  match pairs with
  | [] -> ([], [])
  | (x, y) :: rest -> let (xs, ys) = List.split rest in (x :: xs, y :: ys)

let rec List.merge order left right =
  match (left, right) with
  | ([], rest) | (rest, []) -> rest
  | (x :: xs, y :: ys) ->
    if order x y <= 0 then x :: List.merge order xs right else y :: List.merge order left ys

(* The halves are sorted the other way round, so that merging onto an accumulator turns them back. *)
let List.sort' order items =
  let rec merged up left right so_far =
    match (left, right) with
    | ([], rest) | (rest, []) -> List.rev_append rest so_far
    | (x :: xs, y :: ys) ->
      if (order x y <= 0) = up then merged up xs right (x :: so_far) else merged up left ys (y :: so_far) in
  let rec first count up items =
    let before a b = (order a b <= 0) = up in
    match (count, items) with
    | (2, a :: b :: rest) -> ((if before a b then [a; b] else [b; a]), rest)
    | (3, a :: b :: c :: rest) ->
      ((if before a b then (if before b c then [a; b; c] else if before a c then [a; c; b] else [c; a; b])
        else if before a c then [b; a; c] else if before b c then [b; c; a] else [c; b; a]), rest)
    | _ ->
      let (left, rest) = first (count / 2) (not up) items in
      let (right, rest) = first (count - count / 2) (not up) rest in
      (merged (not up) left right [], rest) in
  match items with [] | [_] -> items | _ -> fst (first (List.length items) true items)

let List.sort order items =
  let rec in_pairs runs =
    match runs with a :: b :: rest -> List.merge order a b :: in_pairs rest | _ -> runs in
  let rec merged runs =
    match runs with [] -> [] | [run] -> run | _ -> merged (in_pairs runs) in
  merged (List.map (fun x -> [x]) items)

let List.stable_sort order items = List.sort order items

let rec String.concat between strings =
  match strings with [] -> "" | [last] -> last | first :: rest -> first ^ between ^ String.concat between rest

let Option.map f option = match option with None -> None | Some x -> Some (f x)
let Option.bind option f = match option with None -> None | Some x -> f x
let Option.get option = match option with None -> invalid_arg "option is None" | Some x -> x

(* The operations, as values. In this file a use of one is always the machine's own operation. *)
