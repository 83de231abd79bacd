(* Match: an interpreter for a small language, which runs a recursive function. *)
type expr =
  | Num of int
  | Var of string
  | Add of expr * expr
  | Less of expr * expr
  | If of expr * expr * expr
  | Let of string * expr * expr
  | Call of expr

let rec lookup name = function
  | [] ->
      failwith "unbound variable"
  | (key, value) :: rest -> if key = name then value else lookup name rest

let body =
  If (Less (Var "n", Num 2), Var "n",
      Let ("m", Add (Var "n", Num (-1)), Add (Call (Var "m"), Call (Add (Var "m", Num (-1))))))

let rec eval env = function
  | Num k -> k
  | Var name -> lookup name env
  | Add (a, b) -> eval env a + eval env b
  | Less (a, b) -> if eval env a < eval env b then 1 else 0
  | If (test, yes, no) -> if eval env test <> 0 then eval env yes else eval env no
  | Let (name, value, rest) -> eval ((name, eval env value) :: env) rest
  | Call argument -> call (eval env argument)
and call n = eval [("n", n)] body
;;
call 19
