type expr = Num of int | Var of string | Add of expr * expr | If0 of expr * expr * expr
          | Fun of string * expr | App of expr * expr
and value = Int of int | Closure of string * expr * (string * value) list;;
let rec eval (env : (string * value) list) (e : expr) : value =
  match e with
  | Num n -> Int n
  | Var x -> List.assoc x env
  | Add (a, b) -> (match eval env a, eval env b with Int m, Int n -> Int (m + n) | _ -> failwith "not numbers")
  | If0 (c, a, b) -> eval env (if eval env c = Int 0 then a else b)
  | Fun (x, body) -> Closure (x, body, env)
  | App (f, a) -> let Closure (x, body, outer) = eval env f in eval ((x, eval env a) :: outer) body;;
eval [] (App (Fun ("x", Add (Var "x", Num 1)), If0 (Num 0, Num 41, Num 0)));;
eval ["y", Int 1] (Fun ("x", Var "y"));;
eval [] (App (Num 1, Num 2));;
eval [] (Var "z");;
