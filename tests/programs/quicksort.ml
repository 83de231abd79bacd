let rec qsort = function
  | [] -> []
  | p :: rest ->
    let small, big = List.partition (fun x -> x < p) rest in
    qsort small @ p :: qsort big;;
qsort [5; 3; 8; 1; 5];;
List.sort (fun a b -> compare b a) [true; false; true];;
