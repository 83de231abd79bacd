(*** newton *)
let root x =
  let rec go g = if abs_float (g *. g -. x) < 1e-9 then g else go ((g +. x /. g) /. 2.) in go 1.0;;
root 2.;; root 1e10;; -. root 9.;; 2. ** 10.;; 0.1 +. 0.2;; 1. /. 3.;; float_of_int 7 /. 2.;; int_of_float (-3.9);; sqrt (-1.);;
let pi = 4. *. atan 1.;;
Printf.printf "%.3f %8.2f %g %e %f\n" pi pi 1e-5 pi 2.;; print_float pi; print_newline ();; string_of_float 3.;;
Some (-1.5);; [1e100; 1. /. 0.];; max 1.5 2.5;; compare 0. (-0.);; nan = nan;; floor 2.5, ceil 2.5;;
(*** interpreter *)
type exp = Num of int | Var of string | Div of exp * exp | Let of string * exp * exp
exception Unbound of string
let rec eval env = function
  | Num n -> n
  | Var x -> (try List.assoc x env with Not_found -> raise (Unbound x))
  | Div (a, b) -> eval env a / eval env b
  | Let (x, a, b) -> eval ((x, eval env a) :: env) b
let run e = match eval [] e with
  | n -> string_of_int n
  | exception Unbound x -> "unbound " ^ x
  | exception Division_by_zero -> "zero";;
List.map run [Let ("x", Num 8, Div (Var "x", Num 2)); Var "y"; Div (Num 1, Num 0)];;
try ignore (List.nth [1] 3); "no" with Failure m | Invalid_argument m -> m;;
try (try raise Exit with Not_found -> 1) with Exit -> 2;;
try assert (1 = 2); None with e -> Some (e = Not_found);;
[Unbound "a"; Not_found; Failure "x"; Exit];;
(*** accounts *)
type account = { owner : string; mutable balance : float; mutable history : float list }
let opened owner = { owner; balance = 0.; history = [] }
let pay a amount = a.balance <- a.balance +. amount; a.history <- amount :: a.history
let a = opened "Ann"
let alias = a
let copy = { a with owner = "Bo" }
let () = pay a 10.5; pay alias (-2.);;
a;; copy;; a == alias, a = copy;;
let describe { owner = o; balance; _ } = Printf.sprintf "%-5s|%6.2f" o balance;;
List.map describe [a; copy];;
let r = { contents = 1 } in r.contents <- r.contents + 1; !r;;
(*** modules *)
module type STACK = sig
  type 'a t
  exception Empty
  val empty : 'a t
  val push : 'a -> 'a t -> 'a t
  val top : 'a t -> 'a
  val size : 'a t -> int
end
let helper = 100
module Stack : STACK = struct
  type 'a t = 'a list
  exception Empty
  let helper = 1
  let empty = []
  let push x s = x :: s
  let top = function [] -> raise Empty | x :: _ -> x
  let rec size = function [] -> 0 | _ :: rest -> helper + size rest
end
exception Empty;;
Stack.(top (push 1 empty));; Stack.size (Stack.push 1 Stack.empty);;
try Stack.top Stack.empty with Empty -> 1 | Stack.Empty -> 2;;
let open Stack in size (push 'a' (push 'b' empty)) + helper;;
open Stack;; helper + size empty;;
module L = List;; L.length [1; 2];;
module List = struct include List let sum = List.fold_left ( + ) 0 let rev l = 0 :: List.rev l end;;
List.sum (List.rev (L.rev [1; 2]));; L.length (List.rev [1]);;
(*** sorting *)
let swap a i j = let t = a.(i) in a.(i) <- a.(j); a.(j) <- t
let bubble a =
  for i = Array.length a - 1 downto 1 do
    for j = 0 to i - 1 do if a.(j) > a.(j + 1) then swap a j (j + 1) done
  done
let a = [|5; 2; 9; 1|];;
bubble a; a;;
let m = Array.make_matrix 2 2 0 in m.(0).(1) <- 7; m;;
let shared = Array.make 2 (Array.make 1 0) in shared.(0).(0) <- 1; shared;;
try a.(4) with Invalid_argument m -> print_endline m; 0;;
Array.fold_left ( + ) 0 (Array.mapi (fun i x -> i * x) a);; [||] = a, [|1|] < [|0; 0|];;
let big = Array.init 100 (fun i -> i) in big.(50) <- 0; Array.sort compare big; Array.sub big 0 3;;
(match a with [|x; _; _; y|] -> x + y | _ -> 0);;
(*** strings *)
let is_letter = function 'a'..'z' | 'A'..'Z' -> true | _ -> false
let shift n c = if is_letter c then Char.chr ((Char.code (Char.lowercase_ascii c) - 97 + n) mod 26 + 97) else c
let palindrome s = let n = String.length s in let rec at i = i >= n / 2 || (s.[i] = s.[n - 1 - i] && at (i + 1)) in at 0;;
String.map (shift 13) "Hello, world";; palindrome "level";;
String.split_on_char ' ' (String.trim "  a b  c ") |> List.map String.capitalize_ascii |> String.concat "-";;
try int_of_string "4x" with Failure m -> String.length m;; String.sub "héllo" 1 2, String.length "é", "é".[0];;
{|a\n|}, '\n', "\t\001";; Printf.sprintf "%S %c %5d|%-3d|%03d %b %x" "q\"" 'c' 42 1 7 true 255;;
let line = Printf.sprintf "%s=%d" "n" in List.map line [1; 2];;
(*** streams *)
type 'a stream = Cons of 'a * 'a stream Lazy.t
let rec from n = Cons (n, lazy (from (n + 1)))
let rec keep p (Cons (x, rest)) = if p x then Cons (x, lazy (keep p (Lazy.force rest))) else keep p (Lazy.force rest)
let rec sieve (Cons (p, rest)) = Cons (p, lazy (sieve (keep (fun n -> n mod p <> 0) (Lazy.force rest))))
let rec take n (Cons (x, lazy rest)) = if n = 0 then [] else x :: take (n - 1) rest;;
take 6 (sieve (from 2));;
let once = lazy (print_string "now "; 21);;
Lazy.force once + Lazy.force once;;
(*** shapes *)
type point = { x : float; y : float }
type pixel = { y : int; x : int; lit : bool }
type shape = Circle of { centre : point; r : float } | Segment of point * point
let area = function Circle { r; _ } -> 3.14 *. r *. r | Segment _ -> 0.
let origin : point = { x = 0.; y = 0. }
let across (p : point) = p.x;;
List.map area [Circle { centre = origin; r = 2. }; Segment (origin, origin)];;
across { origin with x = 3. };; { lit = true; x = 1; y = 2 };; Circle { centre = origin; r = 1. };;
List.sort compare [{ lit = true; x = 1; y = 2 }; { lit = false; x = 5; y = 1 }];;
module Tree = struct
  type t = Leaf | Node of t * int * t
  let rec add x = function Leaf -> Node (Leaf, x, Leaf) | Node (l, v, r) as t -> if x < v then Node (add x l, v, r) else t
end;;
Tree.add 1 (Tree.add 2 Tree.Leaf);;
(*** linked-queue *)
type 'a cell = { value : 'a; mutable next : 'a cell option }
type 'a queue = { mutable first : 'a cell option; mutable last : 'a cell option }
let add q value =
  let cell = Some { value; next = None } in
  (match q.last with None -> q.first <- cell | Some old -> old.next <- cell);
  q.last <- cell
let take q = match q.first with None -> failwith "empty" | Some c -> q.first <- c.next; c.value
let q = { first = None; last = None }
let () = List.iter (add q) [1; 2; 3];;
q.first;; take q;; (take q, take q);; try take q with Failure _ -> -1;;
let s = Stack.create () and b = Buffer.create 16 in
String.iter (fun c -> Stack.push c s) "abc";
(try while true do Buffer.add_char b (Stack.pop s) done with Stack.Empty -> ()); Buffer.contents b;;
(*** search *)
open Printf
exception Found of int * int
let pair_for total l = try List.iter (fun a -> List.iter (fun b -> if a + b = total then raise (Found (a, b))) l) l; None with Found (a, b) when a < 9 -> Some (a, b)
let () = match pair_for 7 [1; 3; 4] with Some (a, b) -> printf "%d+%d\n" a b | None -> print_endline "none"
let compare a b = Stdlib.compare b a;;
List.sort_uniq compare [1; 3; 1; 2];; (5 land 3, 1 lsl 62, -8 asr 1, -1 lsr 60, 6 lxor 3);;
let () = Random.self_init (); let n = Random.int 6 in assert (n >= 0 && n < 6);;
sprintf "%s!" "done";;
