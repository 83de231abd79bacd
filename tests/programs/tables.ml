let ages = [("ann", 31); ("bo", 27)];;
let rec update k f = function
  | [] -> [(k, f None)]
  | (k', v) :: rest when k = k' -> (k, f (Some v)) :: rest
  | pair :: rest -> pair :: update k f rest;;
let tally words = List.fold_left (fun t w -> update w (function None -> 1 | Some n -> n + 1) t) [] words;;
List.assoc "bo" ages;;
List.assoc_opt "cy" ages;;
tally ["a"; "b\n"; "a"; "\"q\""];;
List.split ages;;
