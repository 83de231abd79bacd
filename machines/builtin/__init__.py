"""The machines that come with the debugger, in the order that a course meets them."""

from machines.builtin.beta import Beta
from machines.builtin.cam import Cam
from machines.builtin.cek import Cek
from machines.builtin.cesk import Cesk
from machines.builtin.krivine import Krivine
from machines.builtin.landin import Landin
from machines.builtin.modern import Modern
from machines.builtin.secd import LazySecd, Secd
from machines.builtin.semcd import Semcd

__all__ = ["MACHINES", "Cek", "Cesk", "Krivine", "LazySecd", "Secd", "Semcd"]

MACHINES = (Semcd, Secd, LazySecd, Landin, Modern, Cam, Krivine, Cek, Cesk, Beta)
