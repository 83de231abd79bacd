let rec last = function [] -> None | [x] -> Some x | _ :: t -> last t;;
let rec last_two = function
  | [] | [_] -> None
  | [x; y] -> Some (x, y)
  | _ :: t -> last_two t;;
let rev l = let rec go acc = function [] -> acc | h :: t -> go (h :: acc) t in go [] l;;
let is_palindrome l = l = rev l;;
last ["a"; "b"];;
last_two [1; -2; 3];;
(is_palindrome ['x'; 'a'; 'x'], is_palindrome [[1]; [2]]);;
last [];;
