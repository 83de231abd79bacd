type 'a node = Item of 'a | Nest of 'a node list;;
let rec flatten l = List.concat (List.map (function Item x -> [x] | Nest l -> flatten l) l);;
flatten [Item 1; Nest [Item 2; Nest []; Nest [Item 3]]];;
Nest [Item (Some (Some (-1)))];;
