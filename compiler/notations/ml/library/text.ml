(* Strings and characters. A string is a row of bytes. *)

let Char.code c = 0 + Operation.code c
let Char.chr n = if n < 0 || n > 255 then invalid_arg "Char.chr" else Operation.byte n
let int_of_char c = Char.code c
let char_of_int n = if n < 0 || n > 255 then invalid_arg "char_of_int" else Operation.byte n
let Char.compare a b = Char.code a - Char.code b
let Char.equal a b = a = b
let Char.uppercase_ascii c = match c with 'a'..'z' -> Char.chr (Char.code c - 32) | _ -> c
let Char.lowercase_ascii c = match c with 'A'..'Z' -> Char.chr (Char.code c + 32) | _ -> c

let String.empty = ""
let String.get text n = text.[n]
let String.cat a b = a ^ b
let String.equal a b = a = b
let String.compare a b = compare a b

let String.sub text start count =
  if start < 0 || count < 0 || start > String.length text - count then invalid_arg "String.sub / Bytes.sub"
  else Operation.byte_range text (start :: start + count)

let String.init count f = if count < 0 then invalid_arg "Bytes.create" else Operation.string (List.init count f)

let String.make count c =
  let rec repeated n text =
    if n = 0 then "" else if n = 1 then text else (if n mod 2 = 1 then text else "") ^ repeated (n / 2) (text ^ text) in
  if count < 0 then invalid_arg "Bytes.create" else repeated count (Operation.string [c])

let String.to_list text = List.init (String.length text) (fun n -> text.[n])
let String.iter f text = List.iter f (String.to_list text)
let String.iteri f text = List.iteri f (String.to_list text)
let String.map f text = Operation.string (List.map f (String.to_list text))
let String.mapi f text = Operation.string (List.mapi f (String.to_list text))
let String.fold_left f so_far text = List.fold_left f so_far (String.to_list text)
let String.fold_right f text last = List.fold_right f (String.to_list text) last
let String.for_all holds text = List.for_all holds (String.to_list text)
let String.exists holds text = List.exists holds (String.to_list text)
let String.uppercase_ascii text = String.map Char.uppercase_ascii text
let String.lowercase_ascii text = String.map Char.lowercase_ascii text
let String.capitalize_ascii text = String.mapi (fun n c -> if n = 0 then Char.uppercase_ascii c else c) text
let String.uncapitalize_ascii text = String.mapi (fun n c -> if n = 0 then Char.lowercase_ascii c else c) text

let String.index_from_opt text start c =
  let rec from n = if n >= String.length text then None else if text.[n] = c then Some n else from (n + 1) in
  if start < 0 || start > String.length text then invalid_arg "String.index_from_opt / Bytes.index_from_opt"
  else from start

let String.index_opt text c = String.index_from_opt text 0 c
let String.index_from text start c = match String.index_from_opt text start c with Some n -> n | None -> raise Not_found
let String.index text c = String.index_from text 0 c
let String.contains text c = String.index_opt text c <> None

let String.rindex text c =
  let rec from n = if n < 0 then raise Not_found else if text.[n] = c then n else from (n - 1) in
  from (String.length text - 1)

let String.split_on_char between text =
  let rec from start =
    match String.index_from_opt text start between with
    | None -> [String.sub text start (String.length text - start)]
    | Some n -> String.sub text start (n - start) :: from (n + 1) in
  from 0

let String.trim text =
  let is_blank n = List.mem text.[n] [' '; '\012'; '\n'; '\r'; '\t'] in
  let rec between start stop =
    if start < stop && is_blank start then between (start + 1) stop
    else if start < stop && is_blank (stop - 1) then between start (stop - 1)
    else String.sub text start (stop - start) in
  between 0 (String.length text)

let String.escaped text = let quoted = Printf.sprintf "%S" text in String.sub quoted 1 (String.length quoted - 2)
let Char.escaped c = let quoted = Printf.sprintf "%C" c in String.sub quoted 1 (String.length quoted - 2)
let string_of_float x = Printf.sprintf "%s" x
let Float.to_string x = string_of_float x
let Bool.to_string b = string_of_bool b
let int_of_string_opt text = match Operation.read_int text with [] -> None | n -> Some n
let float_of_string_opt text = match Operation.read_float text with [] -> None | x -> Some x
let int_of_string text = match Operation.read_int text with [] -> failwith "int_of_string" | n -> n
let float_of_string text = match Operation.read_float text with [] -> failwith "float_of_string" | x -> x
let bool_of_string text = match text with "true" -> true | "false" -> false | _ -> invalid_arg "bool_of_string"
let stdout = ()
let flush _ = ()
let flush_all () = ()

let String.to_seq text = List.to_seq (List.init (String.length text) (String.get text))
let String.of_seq characters = Operation.string (List.of_seq characters)
