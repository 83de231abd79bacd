let safe q qs = List.for_all (fun (d, o) -> o <> q && abs (o - q) <> d + 1) (List.mapi (fun i o -> (i, o)) qs);;
let queens n =
  let rec place k =
    if k = 0 then [[]]
    else List.concat (List.map (fun qs -> List.filter (fun q -> safe q qs) (List.init n succ) |> List.map (fun q -> q :: qs)) (place (k - 1))) in
  place n;;
queens 4;;
(List.hd [1; 2], List.tl [1; 2], List.nth [1; 2] 1, List.length [(); ()], List.rev (List.append [1] [2]));;
List.hd [];;
