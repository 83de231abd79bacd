(* Numbers. Operation.x is one of the machines' own. Adding its result to 0 makes that wrap round at 63 bits. *)

let infinity = 1. /. 0.
let neg_infinity = -1. /. 0.
let nan = 0. /. 0.
let max_float = 1.7976931348623157e308
let min_float = 2.2250738585072014e-308
let epsilon_float = 2.220446049250313e-16
let ( ~- ) n = -n
let ( ~-. ) x = -. x
let sqrt x = if x < 0. then 0. /. 0. else Operation.sqrt x
let log x = if x < 0. then 0. /. 0. else Operation.log x
let log10 x = if x < 0. then 0. /. 0. else Operation.log10 x
let abs_float x = if x <= 0. then 0. -. x else x
let asin x = if abs_float x > 1. then 0. /. 0. else Operation.asin x
let acos x = if abs_float x > 1. then 0. /. 0. else Operation.acos x
let atan2 y x = Operation.atan2 y x
let int_of_float x = if x -. x = 0. then 0 + Operation.exact (Operation.truncate x) else 0
let truncate x = int_of_float x

let mod_float a b =
  if b = 0. then 0. /. 0.
  else
    let (a, b) = (Operation.exact a, Operation.exact b) in
    float (Operation.sub a (Operation.mul b (Operation.truncate (Operation.exact_div a b))))

let ( land ) a b = 0 + Operation.bit_and a b
let ( lor ) a b = 0 + Operation.bit_or a b
let ( lxor ) a b = 0 + Operation.bit_xor a b
let lnot a = -1 - a
let ( lsl ) a n = 0 + Operation.shift a (n land 63)
let ( asr ) a n = 0 + Operation.shift a (-(n land 63))
let ( lsr ) a n = if n land 63 = 0 then a else ((a asr 1) land max_int) asr (n - 1)

let Int.abs n = abs n
let Int.min a b = min a b
let Int.max a b = max a b
let Int.max_int = max_int
let Int.min_int = min_int
let Int.equal a b = a = b
let Int.compare a b = compare a b
let Int.to_string n = string_of_int n
let Int.to_float n = float n
let Float.pi = 3.141592653589793
let Float.abs x = abs_float x
let Float.sqrt x = sqrt x
let Float.pow x y = x ** y
let Float.floor x = floor x
let Float.ceil x = ceil x
let Float.of_int n = float n
let Float.to_int x = int_of_float x
let Float.compare a b = compare a b
let Float.equal a b = compare a b = 0
let Float.is_nan x = x <> x
let Float.min a b = Operation.min a b
let Float.max a b = Operation.max a b

let Float.round x =
  let whole = Operation.truncate x in
  if abs_float (x -. whole) < 0.5 then whole else if x < 0. then whole -. 1. else whole +. 1.

(* A linear congruential generator. It starts from one seed, so every run is the same. *)
let Random.seed = ref 1
let Random.init seed = Random.seed := seed
let Random.self_init () = ()

let Random.bits () =
  Random.seed := !Random.seed * 2862933555777941757 + 3037000493;
  (!Random.seed asr 32) land 1073741823

let Random.int limit = if limit <= 0 || limit > 1073741823 then invalid_arg "Random.int" else (Random.bits () * limit) asr 30
let Random.float limit = limit *. float (Random.bits ()) /. 1073741824.
let Random.bool () = Random.int 2 = 0
let Sys.time () = float (Operation.clock ())
