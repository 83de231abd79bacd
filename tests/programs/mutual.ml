type tree = Tree of int * tree list;;
let rec size (Tree (_, children)) = 1 + sizes children
and sizes = function [] -> 0 | t :: ts -> size t + sizes ts;;
size (Tree (1, [Tree (2, []); Tree (3, [Tree (4, [])])]));;
let rec even = function 0 -> true | n -> odd (n - 1) and odd = function 0 -> false | n -> even (n - 1) in (even 7, odd 7);;
