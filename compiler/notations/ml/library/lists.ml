(* Lists, options and functions, beyond the core. *)

let List.find_all holds items = List.filter holds items
let List.fast_sort order items = List.sort order items
let List.compare_lengths a b = compare (List.length a) (List.length b)
let List.compare_length_with items n = compare (List.length items) n
let List.memq wanted items = List.exists (fun x -> x == wanted) items
let List.assq wanted pairs = snd (List.find (fun (key, _) -> key == wanted) pairs)

let List.filteri keep items =
  let rec from i = function [] -> [] | x :: rest -> let kept = keep i x in let rest = from (i + 1) rest in if kept then x :: rest else rest in
  from 0 items

let rec List.find_map f = function
  | [] -> None
  | x :: rest -> (match f x with None -> List.find_map f rest | found -> found)

let List.sort_uniq order items =
  let rec once = function
    | a :: b :: rest when order a b = 0 -> once (a :: rest)
    | a :: rest -> a :: once rest
    | [] -> [] in
  once (List.sort order items)

let rec List.iter2 f left right =
  match (left, right) with
  | ([], []) -> ()
  | (x :: xs, y :: ys) -> f x y; List.iter2 f xs ys
  | _ -> invalid_arg "List.iter2"

let rec List.fold_left2 f so_far left right =
  match (left, right) with
  | ([], []) -> so_far
  | (x :: xs, y :: ys) -> List.fold_left2 f (f so_far x y) xs ys
  | _ -> invalid_arg "List.fold_left2"

let rec List.fold_right2 f left right last =
  match (left, right) with
  | ([], []) -> last
  | (x :: xs, y :: ys) -> f x y (List.fold_right2 f xs ys last)
  | _ -> invalid_arg "List.fold_right2"

let rec List.for_all2 holds left right =
  match (left, right) with
  | ([], []) -> true
  | (x :: xs, y :: ys) -> holds x y && List.for_all2 holds xs ys
  | _ -> invalid_arg "List.for_all2"

let rec List.exists2 holds left right =
  match (left, right) with
  | ([], []) -> false
  | (x :: xs, y :: ys) -> holds x y || List.exists2 holds xs ys
  | _ -> invalid_arg "List.exists2"

let rec List.equal same left right =
  match (left, right) with
  | ([], []) -> true
  | (x :: xs, y :: ys) -> same x y && List.equal same xs ys
  | _ -> false

let Option.none = None
let Option.some x = Some x
let Option.is_none option = match option with None -> true | Some _ -> false
let Option.is_some option = match option with None -> false | Some _ -> true
let Option.join option = match option with None -> None | Some inner -> inner
let Option.iter f option = match option with None -> () | Some x -> f x
let Option.to_list option = match option with None -> [] | Some x -> [x]
let Result.map f result = match result with Ok x -> Ok (f x) | error -> error
let Result.bind result f = match result with Ok x -> f x | error -> error
let Result.is_ok result = match result with Ok _ -> true | Error _ -> false
let Result.is_error result = match result with Ok _ -> false | Error _ -> true
let Result.ok x = Ok x
let Result.error reason = Error reason
let Result.get_ok result = match result with Ok x -> x | Error _ -> invalid_arg "result is Error _"
let Result.get_error result = match result with Ok _ -> invalid_arg "result is Ok _" | Error reason -> reason
let Result.map_error f result = match result with Error reason -> Error (f reason) | ok -> ok
let Result.to_option result = match result with Ok x -> Some x | Error _ -> None
let Fun.const x _ = x
let Fun.flip f a b = f b a
let Fun.negate holds x = not (holds x)
let Lazy.from_val x = lazy x
let Lazy.from_fun f = lazy (f ())

(* A sequence is a function that gives its first item and the rest, if there is one. *)
let rec List.to_seq items () = match items with [] -> None | x :: rest -> Some (x, List.to_seq rest)
let rec List.of_seq next = match next () with None -> [] | Some (x, rest) -> x :: List.of_seq rest
