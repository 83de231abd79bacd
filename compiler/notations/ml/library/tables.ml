(* Hash tables. A table has a count and an array of buckets. In a bucket, a key's latest binding comes first. *)

let Hashtbl.create _ = ref (0, Array.make 8 [])
let Hashtbl.length table = fst !table
let Hashtbl.clear table = table := (0, Array.make 8 [])
let Hashtbl.reset table = Hashtbl.clear table
let Hashtbl.copy table = ref (fst !table, Array.copy (snd !table))
let Hashtbl.place buckets key = (0 + Operation.hash key) mod Array.length buckets
let Hashtbl.bucket table key = let buckets = snd !table in buckets.(Hashtbl.place buckets key)
let Hashtbl.find table key = List.assoc key (Hashtbl.bucket table key)
let Hashtbl.find_opt table key = List.assoc_opt key (Hashtbl.bucket table key)
let Hashtbl.mem table key = List.mem_assoc key (Hashtbl.bucket table key)

let Hashtbl.find_all table key =
  List.filter_map (fun (each, value) -> if each = key then Some value else None) (Hashtbl.bucket table key)

let Hashtbl.bindings table = List.concat (Array.to_list (snd !table))

let Hashtbl.put buckets binding =
  let n = Hashtbl.place buckets (fst binding) in buckets.(n) <- binding :: buckets.(n)

let Hashtbl.add table key value =
  let (count, old) = !table in
  let buckets = if count < 2 * Array.length old then old else Array.make (2 * count) [] in
  if buckets != old then List.iter (Hashtbl.put buckets) (List.rev (Hashtbl.bindings table));
  Hashtbl.put buckets (key, value);
  table := (count + 1, buckets)

let Hashtbl.remove table key =
  let (count, buckets) = !table in
  let n = Hashtbl.place buckets key in
  if List.mem_assoc key buckets.(n) then
    (buckets.(n) <- List.remove_assoc key buckets.(n); table := (count - 1, buckets))

let Hashtbl.replace table key value = Hashtbl.remove table key; Hashtbl.add table key value

(* A value that is replaced meanwhile is seen. OCaml does not say what any other change does. *)
let Hashtbl.fold f table so_far =
  let count = Hashtbl.length table and all = Hashtbl.bindings table in
  let rec through bindings passed so_far =
    match bindings with
    | [] -> so_far
    | _ when Hashtbl.length table <> count ->
      Operation.unsupported "adding to a hash table, or taking from it, while going through it is not supported"
    | (key, _) :: rest ->
      let earlier = match Hashtbl.find_opt passed key with Some n -> n | None -> 0 in
      Hashtbl.replace passed key (earlier + 1);
      through rest passed (f key (List.nth (Hashtbl.find_all table key) earlier) so_far) in
  through all (Hashtbl.create count) so_far

let Hashtbl.iter f table = Hashtbl.fold (fun key value () -> f key value) table ()
