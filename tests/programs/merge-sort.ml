let rec halve = function
  | ([] | [_]) as l -> l, []
  | a :: b :: t -> let l, r = halve t in a :: l, b :: r;;
let rec merge a b = match a, b with
  | [], l | l, [] -> l
  | x :: xs, y :: _ when x <= y -> x :: merge xs b
  | _, y :: ys -> y :: merge a ys;;
let rec msort l = match halve l with (l, []) -> l | (a, b) -> merge (msort a) (msort b);;
msort [4; 2; 7; 1; 3];;
halve [1; 2; 3];;
