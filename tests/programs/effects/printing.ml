let rec show = function [] -> print_newline () | x :: rest -> print_int x; print_string " "; show rest;;
show [1; 2; 3];;
List.iter (fun (name, n) -> Printf.printf "%s has %3d%%\n" name n) [("a", 1); ("b", -20)];;
let noisy n = print_int n; n;;
noisy 1 + noisy 2 * noisy 3;;
if noisy 1 > 0 then print_string "yes"; noisy 2;;
let sum = ref 0 in for i = noisy 1 to noisy 4 do sum := !sum + i done; !sum;;
for i = 3 downto 1 do print_int i; print_char ',' done;;
let n = ref 27 and steps = ref 0 in
while !n <> 1 do n := if !n mod 2 = 0 then !n / 2 else 3 * !n + 1; incr steps done; !steps;;
let seen = noisy 7;;
(print_endline "f"; fun x -> x) (noisy seen);;
noisy 0 = 0 || noisy 1 = 1;;
type tree = Leaf | Node of tree * int * tree;;
Node (Node (Leaf, noisy 1, Leaf), noisy 2, Leaf);;
List.iteri (fun i s -> print_string (string_of_int i ^ s)) ["a"; "b"];;
List.filter (fun n -> noisy n > 1) [1; 2; 3];;
(List.exists (fun n -> noisy n > 1) [1; 2; 3], List.for_all (fun n -> noisy n > 1) [4; 1; 3]);;
noisy 1 |> (print_string "g"; noisy);;
