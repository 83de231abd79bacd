let compose f g x = f (g x);;
let rec times n f = if n = 0 then fun x -> x else compose f (times (n - 1) f);;
let curry f a b = f (a, b) and uncurry f (a, b) = f a b;;
times 10 (( * ) 2) 1;;
List.map (uncurry (-)) [(5, 3); (1, 2)];;
curry fst 1 2;;
List.map string_of_int @@ List.filter ((<) 1) [1; 2; 3];;
(List.for_all not [false], List.exists ((=) 2) [1], List.fold_left min 9 [4; 7]);;
compose succ;;
