"""A picture of Everest and its height, through ctypes.

python3 examples/python/picture.py target/release/libterrella.so everest.ppm
"""

import ctypes
import math
import sys
from ctypes import byref, c_char_p, c_double, c_size_t, c_uint32, c_uint64, c_void_p
from pathlib import Path

WIDTH, HEIGHT = 640, 360


# The three structs mirror include/terrella.h.
class PlanetOptions(ctypes.Structure):
    _fields_ = [
        ("struct_size", c_uint32),
        ("path", c_char_p),
        ("body", c_char_p),
        ("overlays", ctypes.POINTER(c_char_p)),
        ("overlay_count", c_size_t),
        ("log", c_void_p),
        ("user_data", c_void_p),
    ]


class GlobeOptions(ctypes.Structure):
    _fields_ = [
        ("struct_size", c_uint32),
        ("workers", c_uint32),
        ("memory_bytes", c_uint64),
        ("quality", c_uint32),
        ("window", c_void_p),
        ("wake", c_void_p),
        ("user_data", c_void_p),
    ]


class View(ctypes.Structure):
    _fields_ = [
        ("struct_size", c_uint32),
        ("width_px", c_uint32),
        ("height_px", c_uint32),
        ("show", c_uint32),
        ("position", c_double * 3),
        ("orientation", c_double * 4),
        ("vertical_fov_deg", c_double),
        ("edges", c_double * 4),
        ("near_m", c_double),
        ("time_mjd", c_double),
        ("pixel_error", c_double),
        ("effects_off", c_uint32),
        ("has_sun", c_uint32),
        ("sun_lat_deg", c_double),
        ("sun_lng_deg", c_double),
        ("has_exposure", c_uint32),
        ("exposure_ev", c_double),
    ]


class Terrella:
    def __init__(self, path: Path) -> None:
        self.library = ctypes.CDLL(str(path.resolve()))
        self.library.terrella_last_error.restype = c_char_p

    def call(self, name: str, *arguments: object) -> None:
        """Passes each Python float as a double, and raises terrella's own message."""
        converted = [c_double(it) if isinstance(it, float) else it for it in arguments]
        if self.library[f"terrella_{name}"](*converted) != 0:
            raise RuntimeError(self.library.terrella_last_error().decode())


def render(terrella: Terrella, planet: c_void_p) -> bytearray:
    view = View(ctypes.sizeof(View), WIDTH, HEIGHT)
    pose = (27.4, 86.9, 10000.0, 0.0, -5.0, 0.0)
    terrella.call("planet_place", planet, *pose, view.position, view.orientation)
    terrella.call("time_parse", b"2024-10-20T02:30Z", byref(view, View.time_mjd.offset))

    globe = c_void_p()
    rgba = ctypes.create_string_buffer(4 * WIDTH * HEIGHT)
    options = GlobeOptions(ctypes.sizeof(GlobeOptions))
    terrella.call("globe_create", planet, byref(options), byref(globe))
    try:
        terrella.call("globe_settle", globe, byref(view), math.inf)
        terrella.call("globe_render", globe, byref(view), rgba, None, c_size_t(WIDTH * HEIGHT))
    finally:
        terrella.call("globe_destroy", globe)
    return bytearray(rgba.raw)


def main(library: Path, output: Path) -> None:
    terrella = Terrella(library)
    planet = c_void_p()
    options = PlanetOptions(ctypes.sizeof(PlanetOptions))
    terrella.call("planet_create", byref(options), byref(planet))
    try:
        height_m = c_double()
        terrella.call("planet_height", planet, 27.9881, 86.925, byref(height_m))
        print(f"Everest is {height_m.value:.1f} m high")
        pixels = render(terrella, planet)
    finally:
        terrella.call("planet_destroy", planet)
    del pixels[3::4]  # PPM has no alpha.
    output.write_bytes(f"P6 {WIDTH} {HEIGHT} 255\n".encode() + pixels)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
