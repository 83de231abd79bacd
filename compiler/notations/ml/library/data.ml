(* Arrays, and the other data that is changed in place.
   A name that ends in _anew stands in for the one without, where its function argument may change that data. *)

let Array.length items = 0 + Operation.size items
let Array.get items n = items.(n)
let Array.set items n x = items.(n) <- x
let Array.make count x = if count < 0 then invalid_arg "Array.make" else Operation.filled count x
let Array.to_list items = Operation.items items
let Array.of_list items = Operation.vector items
let Array.init count f = if count < 0 then invalid_arg "Array.init" else Array.of_list (List.init count f)
let Array.make_matrix rows columns x = Array.init rows (fun _ -> Array.make columns x)
let Array.copy items = Array.of_list (Array.to_list items)
let Array.append front back = Array.of_list (Array.to_list front @ Array.to_list back)
let Array.concat arrays = Array.of_list (List.concat_map Array.to_list arrays)
let Array.iteri f items = for n = 0 to Array.length items - 1 do f n items.(n) done
let Array.iter f items = for n = 0 to Array.length items - 1 do f items.(n) done
let Array.map f items = Array.init (Array.length items) (fun n -> f items.(n))
let Array.mapi f items = Array.init (Array.length items) (fun n -> f n items.(n))
let Array.exists holds items = List.exists holds (Array.to_list items)
let Array.for_all holds items = List.for_all holds (Array.to_list items)

let Array.exists_anew holds items =
  let rec from n = n < Array.length items && (holds items.(n) || from (n + 1)) in from 0

let Array.for_all_anew holds items =
  let rec from n = n = Array.length items || (holds items.(n) && from (n + 1)) in from 0

let Array.mem wanted items = List.mem wanted (Array.to_list items)

let Array.map2 f left right =
  if Array.length left <> Array.length right then invalid_arg "Array.map2: arrays must have the same length"
  else Array.mapi (fun n x -> f x right.(n)) left

let Array.fold_left f so_far items =
  let rec from n so_far = if n = Array.length items then so_far else from (n + 1) (f so_far items.(n)) in
  from 0 so_far

let Array.fold_right f items last =
  let rec from n so_far = if n < 0 then so_far else from (n - 1) (f items.(n) so_far) in
  from (Array.length items - 1) last

let Array.lacks items start count = start < 0 || count < 0 || start > Array.length items - count

let Array.sub items start count =
  if Array.lacks items start count then invalid_arg "Array.sub" else Array.init count (fun n -> items.(start + n))

let Array.fill items start count x =
  if Array.lacks items start count then invalid_arg "Array.fill"
  else for n = start to start + count - 1 do items.(n) <- x done

let Array.blit source start target place count =
  if Array.lacks source start count || Array.lacks target place count then invalid_arg "Array.blit"
  else Array.iteri (fun n x -> target.(place + n) <- x) (Array.sub source start count)

let Array.stable_sort order items = List.iteri (fun n x -> items.(n) <- x) (List.sort order (Array.to_list items))

(* OCaml's is a heap sort, which leaves equal items in an order of its own. *)
let Array.sort order items =
  Array.stable_sort order items;
  for n = 1 to Array.length items - 1 do
    if order items.(n - 1) items.(n) = 0 && compare items.(n - 1) items.(n) <> 0 then
      Operation.unsupported "Array.sort of different items that tie is not supported: use Array.stable_sort"
  done

let Buffer.create _ = ref ""
let Buffer.add_string buffer text = buffer := !buffer ^ text
let Buffer.add_char buffer c = buffer := !buffer ^ Operation.string [c]
let Buffer.contents buffer = !buffer
let Buffer.length buffer = String.length !buffer
let Buffer.clear buffer = buffer := ""

let Stack.create () = ref []
let Stack.is_empty stack = !stack = []
let Stack.length stack = List.length !stack
let Stack.push x stack = stack := x :: !stack
let Stack.top stack = match !stack with [] -> raise Stack.Empty | x :: _ -> x
let Stack.pop stack = let x = Stack.top stack in stack := List.tl !stack; x
let Stack.iter f stack = List.iter f !stack

(* The front in order, and the back reversed. The front is empty only if both are. *)
let Queue.create () = ref ([], [])
let Queue.is_empty queue = fst !queue = []
let Queue.length queue = List.length (fst !queue) + List.length (snd !queue)
let Queue.add x queue = queue := (match !queue with ([], _) -> ([x], []) | (front, back) -> (front, x :: back))
let Queue.push x queue = Queue.add x queue
let Queue.peek queue = match fst !queue with [] -> raise Queue.Empty | x :: _ -> x
let Queue.iter f queue = List.iter f (fst !queue @ List.rev (snd !queue))

let Queue.iter_anew f queue =
  let before = !queue in
  List.iter f (fst before @ List.rev (snd before));
  if !queue != before then Operation.unsupported "changing a queue while going through it is not supported"

let Queue.take queue =
  let x = Queue.peek queue in
  queue := (match !queue with ([_], back) -> (List.rev back, []) | (front, back) -> (List.tl front, back));
  x

let Queue.pop queue = Queue.take queue
