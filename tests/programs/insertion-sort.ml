let rec insert x l = match l with
  | [] -> [x]
  | y :: ys -> if x <= y then x :: l else y :: insert x ys;;
let sort l = List.fold_right insert l [];;
sort [3; 1; 2];;
sort ["pear"; "Apple"; "fig"; ""];;
sort [(2, "b"); (1, "z"); (2, "a")];;
sort [Some 2; None; Some 1];;
sort [[1; 2]; []; [1]];;
