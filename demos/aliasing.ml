(* Aliasing: two names for one location.
   Step, and watch S: alias and original hold the same ref. *)
let original = ref 1
let alias = original
let copy = ref !original
let () =
  alias := 2;
  List.iter (fun r -> print_int !r; print_newline ()) [original; alias; copy]
